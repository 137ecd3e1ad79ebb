// Estimates how long a check takes in this browser, from timed products and then from its progress.

/** @import { Proof } from "../mathematics.mjs" */

/** A step takes about so many products modulo N for each bit of N. */
const PRODUCTS_FOR_A_BIT = 14;

/** The time of a product grows with this power of its size, as in `BROWSER` of the prover's costs. */
const PRODUCT_GROWTH = 1.8;

/**
 * Products are timed at the powers of 2 from 2^8 to 2^17 bits, and other sizes are scaled from the
 * nearest of those. The page does not react during a timing, which bounds the sizes and the length.
 */
const LEAST_TIMED_LOG = 8;
const GREATEST_TIMED_LOG = 17;
const MILLISECONDS_OF_A_TIMING = 5;

/** The best of so many timings counts, since a browser has other work too. */
const TIMINGS_OF_A_SIZE = 4;

/** The start of the workers would spoil a measurement of the pace that came earlier than this. */
const SECONDS_UNTIL_PACE_COUNTS = 5;

/**
 * These are the seconds of a product modulo an N of 2^index bits, for the sizes timed so far.
 * @type {number[]}
 */
const productSeconds = [];

/**
 * Returns the seconds of one product modulo a number of so many bits.
 * @type {(bits: number) => number}
 */
function timeProduct(bits) {
  const n = 3n ** BigInt(Math.round(bits / Math.log2(3)));
  const start = performance.now();
  let x = n / 5n;
  let count = 0;
  do {
    x = (x * x + 1n) % n;
    count += 1;
    // The test of x keeps a compiler from dropping the products.
  } while (x > 0n && performance.now() < start + MILLISECONDS_OF_A_TIMING);
  return (performance.now() - start) / 1000 / count;
}

/** @type {(bits: number) => number} */
function secondsOfStep(bits) {
  const log = Math.min(GREATEST_TIMED_LOG, Math.max(LEAST_TIMED_LOG, Math.round(Math.log2(bits))));
  const timedBits = 2 ** log;
  if (productSeconds[log] === undefined) {
    const timings = Array.from({ length: TIMINGS_OF_A_SIZE }, () => timeProduct(timedBits));
    productSeconds[log] = Math.min(...timings);
  }
  return PRODUCTS_FOR_A_BIT * bits * productSeconds[log] * (bits / timedBits) ** PRODUCT_GROWTH;
}

/**
 * Returns the seconds for all steps. However many cores there are, the first step runs on one.
 * @type {(proof: Proof, cores: number) => number}
 */
export function secondsOfProof({ sizes }, cores) {
  const stepSeconds = sizes.map(secondsOfStep);
  const total = stepSeconds.reduce((sum, seconds) => sum + seconds, 0);
  return Math.max(stepSeconds[0] ?? 0, total / cores);
}

/** Follows one check of some steps. Work is measured in the estimated seconds of one core. */
export class Progress {
  /**
   * @param {Proof} proof
   * @param {number[]} positions The steps that are to be checked.
   * @param {number[]} held The steps that count as done from the start.
   * @param {number} cores
   */
  constructor(proof, positions, held, cores) {
    this.sizes = proof.sizes;
    this.earlierWork = held.reduce((sum, position) => sum + this.workOf(position), 0);
    this.busyCores = Math.max(1, Math.min(cores, positions.length));
    this.totalWork = positions.reduce((sum, position) => sum + this.workOf(position), 0);
    this.workDone = 0;
    /** @type {Map<number, number>} The fraction that is done of each step that has begun. */
    this.fractions = new Map();
    this.startedAt = Date.now();
  }

  /**
   * @param {number} position
   * @returns {number}
   */
  workOf(position) {
    return secondsOfStep(this.sizes[position - 1]);
  }

  /**
   * Notes that this fraction of a step is done.
   * @param {number} position
   * @param {number} fraction
   */
  note(position, fraction) {
    const before = this.fractions.get(position) ?? 0;
    this.workDone += (fraction - before) * this.workOf(position);
    this.fractions.set(position, fraction);
  }

  fractionDone() {
    // A check of no steps is done from the start.
    const allWork = this.earlierWork + this.totalWork;
    return allWork > 0 ? (this.earlierWork + this.workDone) / allWork : 1;
  }

  secondsLeft() {
    const elapsed = (Date.now() - this.startedAt) / 1000;
    const hasPace = elapsed > SECONDS_UNTIL_PACE_COUNTS && this.workDone > 0;
    const pace = hasPace ? elapsed / this.workDone : 1 / this.busyCores;
    return Math.max(0, this.totalWork - this.workDone) * pace;
  }
}

/**
 * Writes a time in a unit that keeps its number short.
 * @type {(seconds: number) => string}
 */
export function roughly(seconds) {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} minutes`;
  if (seconds < 200000) return `${Math.round(seconds / 3600)} hours`;
  return `${Math.round(seconds / 86400)} days`;
}
