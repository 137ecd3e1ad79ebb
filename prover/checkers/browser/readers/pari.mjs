// Reads the certificate of PARI/GP, a vector of steps [N, t, s, a4, [x, y]] (SPEC.md, section 6).

/** @import { Certificate, Step } from "../mathematics.mjs" */
import { expect, MOST_STEPS, needRoomModulo, parseNatural, withinLimit } from "../limits.mjs";
import { checkStatedNext, mod } from "../mathematics.mjs";

/** @typedef {{n: bigint, t: bigint, s: bigint, a4: bigint, x: bigint, y: bigint}} PariStep */

/** This advice ends the message for a text that the page cannot read. */
export const TRY_THE_PROGRAM = "; the program ecpp-verify reads more, and says what to do";

/**
 * Removes what a session of GP leaves around a vector or a number.
 * @type {(text: string) => string}
 */
export function bareVector(text) {
  const withoutColours = text.replace(/\p{Cc}\[[\d;]*m/gu, "");
  const withoutComments = withoutColours.replace(/\/\*[^]*?(\*\/|$)|(\\\\|#).*/g, " ");
  // A backslash at the end of a line joins that line to the next.
  const joined = withoutComments.replace(/\\[ \t]*[\r\n]\s*/g, "").trim();
  // The value may stand between a name, such as "c =" or "%1 =", and a semicolon.
  const value = joined.replace(/^[a-z%]\w*\s*=|;$/gi, "");
  // Only white space between digits is kept. A mere line break stays apart from a true space.
  const spaced = value.replace(/\s+/g, (space) => (/^[\r\n]+$/.test(space) ? "\n" : " "));
  return spaced.replace(/\s?([^\d\s])\s?/g, "$1").trim();
}

/** @type {(text: string) => bigint} */
export function parseDecimal(text) {
  if (text.startsWith("-")) return withinLimit(-parseNatural(text.slice(1), 10));
  return withinLimit(parseNatural(text, 10));
}

/** @type {(vector: string) => PariStep[]} */
function pariSteps(vector) {
  // A terminal may have broken the digits over lines.
  const text = vector.replaceAll("\n", "");
  // The flag y makes each match start where the one before has ended.
  const matches = [...text.matchAll(/[[,]\[(\d+),(-?\d+),(\d+),(-?\d+),\[(-?\d+),(-?\d+)\]\]/gy)];
  const matchedLength = matches.reduce((length, [whole]) => length + whole.length, 0);
  const rest = text.slice(matchedLength);
  expect(!rest.startsWith("]["), "the file holds several certificates; give each its own");
  const isClosed = text.split("[").length <= text.split("]").length;
  expect(isClosed, `the file is cut short, in or before step ${matches.length + 1}`);
  expect(rest === "]", `step ${matches.length + 1} is not [N, t, s, a4, [x, y]]${TRY_THE_PROGRAM}`);
  expect(matches.length <= MOST_STEPS, "limit step-count exceeded");
  return matches.map((match) => {
    const [n, t, s, a4, x, y] = match.slice(1).map(parseDecimal);
    return { n, t, s, a4, x, y };
  });
}

/**
 * Returns our step for the curve through (x, y), which has B = y² − x³ − a4·x.
 * @type {(step: PariStep) => Step}
 */
function fromPariStep({ n, t, s, a4, x, y }) {
  const reducedX = x % n;
  const reducedY = y % n;
  const B = mod(reducedY * reducedY - ((reducedX * reducedX + (a4 % n)) % n) * reducedX, n);
  return { kind: "prime-order", t, c: s, curve: { A: a4, B }, T: x };
}

/**
 * Reads a vector in the form that `bareVector` returns.
 * @type {(vector: string) => Certificate}
 */
export function readPari(vector) {
  const stated = pariSteps(vector);
  const steps = [];
  for (const [index, step] of stated.entries()) {
    const { n, t, s } = step;
    expect(n > 0n, "an N is not positive");
    needRoomModulo(n);
    if (index + 1 < stated.length) {
      checkStatedNext({ position: index + 1, n, t, c: s, next: stated[index + 1].n });
    }
    steps.push(fromPariStep(step));
  }
  return { n: stated[0].n, steps };
}
