// Reads Primo's formats 2, 3 and 4 (SPEC.md, section 6).
//
// A file has sections such as [Candidate] and [1], with lines KEY=VALUE. Format 4 has the trace W of
// each curve. Format 3 has the Type of each step and its next number R instead. Format 2 is format 3
// with further keys, which carry no proof.

/** @import { Certificate, Step } from "../mathematics.mjs" */
import { expect, Malformed, MOST_STEPS, parseNatural, withinLimit } from "../limits.mjs";
import { checkStatedNext, TRACE_WITHOUT_CURVE } from "../mathematics.mjs";

/** This is the title of the first section, in the form that `sectionTitle` returns. */
const PRIMO_HEADER = "primo-primalitycertificate";

/** Only these keys of format 2 carry proof. */
const PROOF_KEY = /^(type|[rsjtabq])$/;

/**
 * One of Primo's kinds of step.
 * @typedef {object} PrimoKind
 * @property {string} type The Type in format 3.
 * @property {string[]} keys The keys in format 4.
 * @property {bigint} [trace] The t of a step without a curve.
 * @property {(value: (key: string) => bigint) => Step} read Makes our step from the keys' values.
 */

/** @type {PrimoKind[]} */
const PRIMO_KINDS = [
  {
    type: "1",
    keys: ["s", "b"],
    trace: TRACE_WITHOUT_CURVE["n-minus-1"],
    read: (value) => ({ kind: "n-minus-1", c: value("s"), B: value("b") }),
  },
  {
    type: "2",
    keys: ["s", "q"],
    trace: TRACE_WITHOUT_CURVE["n-plus-1"],
    read: (value) => ({ kind: "n-plus-1", c: value("s"), Q: value("q") }),
  },
  {
    type: "3",
    keys: ["w", "s", "a", "b", "t"],
    read: (value) => ({
      kind: "prime-order",
      t: value("w"),
      c: value("s"),
      curve: { A: value("a"), B: value("b") },
      T: value("t"),
    }),
  },
  {
    type: "4",
    keys: ["w", "s", "j", "t"],
    read: (value) => ({
      kind: "prime-order",
      t: value("w"),
      c: value("s"),
      curve: { j: value("j") },
      T: value("t"),
    }),
  },
];

/**
 * Returns the title without spaces and leading zeros, if the line opens a section.
 * @type {(line: string) => string | undefined}
 */
function sectionTitle(line) {
  const match = line.match(/^\[(.*)\]$/);
  if (!match) return undefined;
  return match[1].replace(/\s/g, "").replace(/^0+\B/, "");
}

/**
 * Returns the sections that carry proof. Titles and keys are in lower case and without spaces, and
 * keys are without `$`.
 * @type {(text: string) => Map<string, Map<string, string>>}
 */
function primoSections(text) {
  const sections = new Map();
  // No section is open while the lines carry no proof.
  let section;
  for (const [index, wholeLine] of text.split(/\r\n?|\n/).entries()) {
    // A semicolon starts a comment, and the byte 0x1A is DOS's mark for the end of a file.
    const line = wholeLine.split(";")[0].replace("\x1a", "").trim().toLowerCase();
    const title = sectionTitle(line);
    if (title !== undefined) {
      expect(!sections.has(title), `line ${index + 1} repeats a section`);
      const hasProof = title === PRIMO_HEADER || title === "candidate" || /^\d+$/.test(title);
      section = hasProof ? new Map() : undefined;
      if (section) sections.set(title, section);
    } else if (section && line && !line.startsWith("#")) {
      const key = line.split("=", 1)[0].replace(/[\s$]/g, "");
      expect(line.includes("=") && !section.has(key), `line ${index + 1} has no new KEY=VALUE`);
      section.set(key, line.slice(line.indexOf("=") + 1).trim());
    }
  }
  return sections;
}

/** @type {(some: string[], others: string[]) => boolean} */
function areSameKeys(some, others) {
  return [...some].sort().join() === [...others].sort().join();
}

/** The sections of a file, with the rules of the format that the file states. */
class PrimoFile {
  /** @param {string} text */
  constructor(text) {
    this.sections = primoSections(text);
    this.format = this.value(PRIMO_HEADER, "format") ?? "";
    expect(/^[234]$/.test(this.format), "only Primo's formats 2, 3 and 4 are known");
    /** Formats 2 and 3 state the next number of each step. */
    this.statesNext = this.format !== "4";
  }

  /**
   * @param {string} title
   * @param {string} key
   */
  value(title, key) {
    return this.sections.get(title)?.get(key);
  }

  /**
   * @param {string} title
   * @param {string} key
   */
  integer(title, key) {
    const text = this.value(title, key) ?? "";
    const [, sign, prefix, digits] = text.match(/^(-?)\s*(\$|0x|)\s*([\da-f]+)$/) ?? [];
    // Format 4 marks hexadecimal digits by a prefix. One decimal digit means the same without it.
    const isHexadecimal = Boolean(prefix) || this.statesNext || /^\d$/.test(digits);
    const name = key.toUpperCase();
    expect(Boolean(digits) && isHexadecimal, `[${title}] has no hexadecimal ${name}`);
    expect(!sign || !["n", "s", "r"].includes(key), `[${title}] has a negative ${name}`);
    const magnitude = parseNatural(digits, 16);
    return withinLimit(sign ? -magnitude : magnitude);
  }

  /**
   * Returns the keys of a section that carry proof.
   * @param {string} title
   */
  keys(title) {
    const keys = [...(this.sections.get(title)?.keys() ?? [])];
    return this.format === "2" ? keys.filter((key) => PROOF_KEY.test(key)) : keys;
  }

  /**
   * Tells whether a section has only Type=0, with which formats 2 and 3 close the chain.
   * @param {string} title
   */
  closesChain(title) {
    return this.statesNext && this.value(title, "type") === "0" && this.keys(title).length === 1;
  }

  /**
   * Returns the kind of step that the keys of a section make.
   * @param {string} title
   */
  kind(title) {
    const present = this.keys(title);
    const kind = PRIMO_KINDS.find(({ type, keys }) => {
      if (!this.statesNext) return areSameKeys(present, keys);
      const wanted = ["type", "r", ...keys.filter((key) => key !== "w")];
      return this.value(title, "type") === type && areSameKeys(present, wanted);
    });
    if (!kind)
      throw new Malformed(
        `step [${title}] is missing or cut short, or its keys make no kind of step`,
      );
    return kind;
  }
}

/** @type {(text: string) => boolean} */
export function looksLikePrimo(text) {
  return /^[ \t]*\[\s*primo\s*-\s*primality\s*certificate\s*\]/im.test(text);
}

/** @type {(text: string) => Certificate} */
export function readPrimo(text) {
  const file = new PrimoFile(text);
  expect(
    file.sections.has("candidate"),
    "there is no section [Candidate]; the file may be cut short",
  );
  // Every section but the header and the candidate has a number.
  const count = file.sections.size - 2;
  expect(
    Number(file.value(PRIMO_HEADER, "testcount")) === count,
    `the file has ${count} steps, which is not its TestCount; it may be cut short`,
  );
  // The section that closes the chain is no step.
  expect(count <= (file.statesNext ? MOST_STEPS + 1 : MOST_STEPS), "limit step-count exceeded");

  const candidate = file.integer("candidate", "n");
  const steps = [];
  let n = candidate;
  for (let position = 1; position <= count; position++) {
    const title = String(position);
    if (position === count && file.closesChain(title)) break;
    const kind = file.kind(title);
    if (file.statesNext) {
      const next = file.integer(title, "r");
      const c = file.integer(title, "s");
      const impliedTrace = withinLimit(n + 1n - c * next);
      if (kind.trace !== undefined) checkStatedNext({ position, n, t: kind.trace, c, next });
      steps.push(kind.read((key) => (key === "w" ? impliedTrace : file.integer(title, key))));
      n = next;
    } else {
      steps.push(kind.read((key) => file.integer(title, key)));
    }
  }
  return { n: candidate, steps };
}
