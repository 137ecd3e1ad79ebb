// Puts the verdict of `mathematics.mjs` into words.
//
// The page says "prime" only if `isPrime` does. It also holds that word back while a check runs,
// and if the certificate is not for the number that the user has in mind.

/** @import { LoadedProof } from "../checking.mjs" */
/** @import { Failure, Proof } from "../mathematics.mjs" */
import { evaluate } from "../expressions/grammar.mjs";
import { Malformed } from "../limits.mjs";
import { failureOf, isPrime, NotProved } from "../mathematics.mjs";

/**
 * What the line of the verdict shows. The style sheet sees the kind as the attribute data-verdict.
 * @typedef {object} Status
 * @property {"" | "running" | "stopped" | "steps-hold" | "prime" | "not-compared" | "not-proved"
 *   | "error"} kind
 * @property {string} text
 */

/**
 * The text of the announced number, with its value or the reason why it has none. A blank text has
 * neither.
 * @typedef {{text: string, value?: bigint, problem?: string}} Announced
 */

/**
 * How the announced number relates to the certificate's N, and the words for that relation.
 * @typedef {{relation: "none" | "same" | "other" | "unread", text: string}} Comparison
 */

/**
 * How a check has ended: after all the steps, after a range of steps, or early for some reason.
 * @typedef {{kind: "all" | "range"} | {kind: "early", reason: string}} Ending
 */

/**
 * What the page knows beside the proof.
 * @typedef {object} Situation
 * @property {string | undefined} digestOfPage The SHA-256 of the number that the page is about.
 * @property {Comparison} comparison
 * @property {boolean} isRunning
 * @property {Ending | undefined} ending How the last check has ended.
 */

/**
 * This is what each condition of SPEC.md asks for.
 * @type {Record<string, string>}
 */
const STATEMENTS = {
  modulus: "N is above 1 and coprime to 6",
  hasse: "the order of the curve is within Hasse's bound",
  cofactor: "the cofactor divides the order of the group",
  "next-odd": "the next number is odd",
  "next-size": "the next number is large enough",
  doublings: "the cofactor has enough factors 2",
  "stated-next": "the step leads to the number that the file states",
  "last-prime": "the last number is prime",
  "last-size": "the chain goes on to a number below 2^64",
  discriminant: "the curve is not singular",
  point: "the point Q is finite and not of order 2",
  "psi-invertible": "Q times the next number is finite",
  "psi-vanishes": "Q times the next number has order 2",
  "multiple-finite": "Q times the next number less 1 is finite",
  "prime-order": "the order of Q is the next number",
  fermat: "the base passes Fermat's test",
  pocklington: "the base passes Pocklington's test",
  jacobi: "the discriminant of the Lucas sequence is no square",
  "lucas-vanishes": "the Lucas sequence vanishes at (N + 1)/2",
  "lucas-invertible": "the Lucas sequence is invertible at half the cofactor",
};

/** @type {(failure: Failure) => string} */
function describeFailure({ position, condition }) {
  const place = position ? `step ${position}` : "the last number";
  const statement = STATEMENTS[condition];
  return `Not proved: ${place} fails the condition ${condition}. It asks that ${statement}.`;
}

/**
 * Returns a sentence such as "Steps 1 to 4 and 7 of 20 hold."
 * @type {(proof: Proof) => string}
 */
function describeHeldSteps({ held, certificate }) {
  if (held.size === 0) return "No step has been checked yet.";
  const sorted = [...held].sort((one, other) => one - other);
  const firsts = sorted.filter((position) => !held.has(position - 1));
  const lasts = sorted.filter((position) => !held.has(position + 1));
  const ranges = firsts.map((first, i) => (first < lasts[i] ? `${first} to ${lasts[i]}` : first));
  const which = `${ranges.join(" and ")} of ${certificate.steps.length}`;
  return held.size === 1 ? `Step ${which} holds.` : `Steps ${which} hold.`;
}

/** @type {(error: unknown) => unknown} */
function messageOf(error) {
  return error instanceof Error ? error.message : error;
}

/**
 * Returns the status for an error from the reading of a file, or from a worker.
 * @type {(error: unknown) => Status}
 */
export function statusOfError(error) {
  if (error instanceof NotProved) {
    const failure = { position: error.position, condition: error.message };
    return { kind: "not-proved", text: describeFailure(failure) };
  }
  const start = error instanceof Malformed ? "Cannot read the certificate" : "No verdict";
  return { kind: "error", text: `${start}: ${messageOf(error)}.` };
}

/** @type {(text: string) => Announced} */
export function readAnnounced(text) {
  if (!text.trim()) return { text };
  try {
    return { text, value: evaluate(text) };
  } catch (error) {
    return { text, problem: `${messageOf(error)}` };
  }
}

/**
 * Compares the announced number with N, which is undefined while no certificate has been read.
 * @type {(announced: Announced, n: bigint | undefined) => Comparison}
 */
export function compareAnnounced({ value, problem }, n) {
  if (problem !== undefined) {
    return { relation: "unread", text: `The announced number cannot be read: ${problem}.` };
  }
  if (value === undefined || n === undefined) return { relation: "none", text: "" };
  if (value === n) return { relation: "same", text: "It is the same number as the announced one." };
  return { relation: "other", text: "It is NOT the announced number." };
}

/**
 * Tells whether a proof is for the number of the page. The page check.html has no number of its own.
 * @type {(loaded: LoadedProof, digestOfPage: string | undefined) => boolean}
 */
export function belongsToPage({ number }, digestOfPage) {
  return digestOfPage === undefined || number.digest === digestOfPage;
}

/**
 * Returns the status for a number that has been proved prime.
 * @type {(name: string, comparison: Comparison) => Status}
 */
function statusOfPrime(name, comparison) {
  if (comparison.relation === "other") {
    const text = `Not proved: the proof holds for another number, ${name}. ${comparison.text}`;
    return { kind: "not-proved", text };
  }
  const verdict = `The proof holds. This number is prime: ${name}.`;
  if (comparison.relation === "unread") {
    const text = `${verdict} It has NOT been compared with the announced number, which cannot be read.`;
    return { kind: "not-compared", text };
  }
  return { kind: "prime", text: `${verdict} ${comparison.text}` };
}

/**
 * The status follows from what is known now, so it also follows a change of the announced number.
 * @type {(loaded: LoadedProof, situation: Situation) => Status}
 */
export function statusOfProof(loaded, { digestOfPage, comparison, isRunning, ending }) {
  const { proof, number } = loaded;
  if (!belongsToPage(loaded, digestOfPage)) {
    const text = `Not proved: the certificate is for ${number.name}, not for the number of this page.`;
    return { kind: "not-proved", text };
  }
  if (isRunning) {
    return {
      kind: "running",
      text: `Checking… ${proof.isComplete ? "" : "The chain stops early."}`,
    };
  }

  const subject = `The claim is about ${number.name}. ${comparison.text}`;
  const held = proof.held.size > 0 || ending ? `${describeHeldSteps(proof)} ` : "";
  const failure = failureOf(proof);
  if (failure?.condition === "last-size") {
    const text = `${describeFailure(failure)} The chain stops early. ${held}${subject}`;
    return { kind: "not-proved", text };
  }
  if (failure) return { kind: "not-proved", text: `${describeFailure(failure)} ${subject}` };

  if (isPrime(proof)) return statusOfPrime(number.name, comparison);
  if (ending?.kind === "early") return { kind: "stopped", text: `${ending.reason} ${held}` };
  if (ending?.kind === "range") {
    return { kind: "steps-hold", text: `Partly checked. ${held}${subject}` };
  }
  return { kind: "", text: "" };
}
