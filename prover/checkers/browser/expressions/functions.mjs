// The operations whose results can be huge: powers, factorials, primorials and named functions.
// Each estimates the size of its result before it computes, so that 9^9^9 fails at once.

import { expect, MOST_VALUE_BITS } from "../limits.mjs";
import { bitLength } from "../mathematics.mjs";

/** F(n) could be a Fermat number up to this index, and is a Fibonacci number beyond it. */
const LAST_FERMAT_INDEX = 32n;

/** @type {(bits: number) => void} */
export function checkValueSize(bits) {
  expect(bits <= MOST_VALUE_BITS, "a value is too large");
}

/**
 * Converts an argument that may not be negative. A very large one need not stay exact, since it is
 * beyond every limit anyway.
 * @type {(value: bigint) => number}
 */
function countOf(value) {
  expect(value >= 0n, "an exponent, an index or the argument of a factorial is negative");
  return Number(value);
}

/** @type {(base: bigint, exponent: bigint) => bigint} */
export function powerOf(base, exponent) {
  const times = countOf(exponent);
  // For the bases 0, 1 and −1 only the parity of the exponent matters, however large it is.
  if (bitLength(base) <= 1) return times === 0 ? 1n : base ** (2n - (exponent % 2n));
  checkValueSize((bitLength(base) - 1) * times);
  return base ** exponent;
}

/**
 * Multiplies neighbours in pairs, since products of equal sizes are much faster than a running one.
 * @type {(factors: bigint[]) => bigint}
 */
function productTree(factors) {
  let level = factors;
  while (level.length > 1) {
    const products = [];
    for (let i = 0; i < level.length; i += 2) products.push(level[i] * (level[i + 1] ?? 1n));
    level = products;
  }
  return level[0] ?? 1n;
}

/**
 * Returns n(n − step)(n − 2·step)…, down to the last positive factor.
 * @type {(n: bigint, step: bigint) => bigint}
 */
export function multifactorial(n, step) {
  countOf(n);
  expect(step >= 1n, "the step of a multifactorial is not positive");
  const length = Number((n + step - 1n) / step);
  // Half the factors are at least n/2.
  checkValueSize(Math.floor(length / 2) * (bitLength(n) - 2));
  return productTree(Array.from({ length }, (_, index) => n - step * BigInt(index)));
}

/**
 * Returns the distinct prime factors of n, by trial division.
 * @type {(n: number) => number[]}
 */
function primesOf(n) {
  const primes = [];
  let rest = n;
  for (let divisor = 2; divisor * divisor <= rest; divisor++) {
    if (rest % divisor === 0) primes.push(divisor);
    while (rest % divisor === 0) rest /= divisor;
  }
  return rest > 1 ? [...primes, rest] : primes;
}

/**
 * Returns the primes up to a bound, by the sieve of Eratosthenes.
 * @type {(bound: number) => bigint[]}
 */
function primesUpTo(bound) {
  const isComposite = new Uint8Array(bound + 1);
  const primes = [];
  for (let n = 2; n <= bound; n++) {
    if (isComposite[n]) continue;
    primes.push(BigInt(n));
    for (let multiple = n * n; multiple <= bound; multiple += n) isComposite[multiple] = 1;
  }
  return primes;
}

/**
 * Returns the product of the primes up to n, which is about e^n.
 * @type {(n: bigint) => bigint}
 */
export function primorial(n) {
  checkValueSize(countOf(n));
  return productTree(primesUpTo(Number(n)));
}

/** @type {(n: bigint) => bigint} */
export function productOfFirstPrimes(n) {
  const count = countOf(n);
  // The product is above n!, which is above (n/4)^n.
  checkValueSize(count * (bitLength(n) - 3));
  // The n-th prime is below n·log₂ n + 2n.
  return productTree(primesUpTo(count * (bitLength(n) + 2)).slice(0, count));
}

/**
 * Returns the product of term(n/d)^μ(d) over the divisors d of n.
 * @type {(n: number, term: (index: number) => bigint) => bigint}
 */
function primitivePart(n, term) {
  let above = [n];
  /** @type {number[]} */
  let below = [];
  for (const prime of primesOf(n)) {
    const fromBelow = below.map((index) => index / prime);
    below = [...below, ...above.map((index) => index / prime)];
    above = [...above, ...fromBelow];
  }
  const denominator = productTree(below.map(term));
  expect(n > 0 && denominator !== 0n, "a primitive part needs terms that are not 0");
  return productTree(above.map(term)) / denominator;
}

/** @type {(n: bigint, x: bigint) => bigint} */
function cyclotomic(n, x) {
  expect(n >= 1n && bitLength(x) >= 2, "cyclotomic(n, x) needs n >= 1 and |x| >= 2");
  checkValueSize(Number(n) * (bitLength(x) - 1));
  return primitivePart(Number(n), (index) => x ** BigInt(index) - 1n);
}

/**
 * Returns U_n and V_n, where x_(k+2) = P·x_(k+1) − Q·x_k. U starts with 0 and 1, and V with 2 and P.
 * @type {(P: bigint, Q: bigint, n: number) => {U: bigint, V: bigint}}
 */
function lucasTerms(P, Q, n) {
  // These are U_k and U_(k+1), where k has the leading bits of n.
  let low = 0n;
  let high = 1n;
  for (const bit of n.toString(2)) {
    checkValueSize(1.5 * bitLength(low));
    const even = low * (2n * high - P * low);
    const odd = high * high - Q * low * low;
    low = bit === "1" ? odd : even;
    high = bit === "1" ? P * odd - Q * even : odd;
  }
  return { U: low, V: 2n * high - P * low };
}

/**
 * Evaluates a term for the arguments P, Q and n. With n alone, P is 1 and Q is −1.
 * @type {(kind: "U" | "V" | "primU" | "primV", values: bigint[]) => bigint}
 */
function lucasFunction(kind, values) {
  const [P, Q] = values.length === 3 ? values : [1n, -1n];
  const n = countOf(values[values.length - 1]);
  checkValueSize(n / 2);
  if (kind === "U" || kind === "V") return lucasTerms(P, Q, n)[kind];
  // The primitive part of V_n is defined as that of U_2n = U_n·V_n.
  return primitivePart(kind === "primU" ? n : 2 * n, (index) => lucasTerms(P, Q, index).U);
}

/**
 * Returns the value of a function, whose name is in lower case.
 * @type {(name: string, values: bigint[]) => bigint}
 */
export function callFunction(name, values) {
  const [n, x] = values;
  /** @type {(names: string[], ...counts: number[]) => boolean} */
  const isCallOf = (names, ...counts) => names.includes(name) && counts.includes(values.length);
  if (isCallOf(["r"], 1)) return powerOf(10n, n) / 9n;
  if (isCallOf(["m"], 1)) return powerOf(2n, n) - 1n;
  if (isCallOf(["cyclotomic", "polcyclo", "phi"], 2)) return cyclotomic(n, x);
  if (isCallOf(["f"], 1)) {
    const advice = `F(${n}) could be 2^2^${n}+1 or fibonacci(${n}); write one of these`;
    expect(n > LAST_FERMAT_INDEX, advice);
  }
  if (isCallOf(["f", "fibonacci", "fib", "i"], 1)) return lucasFunction("U", values);
  if (isCallOf(["lucas", "luc", "l"], 1)) return lucasFunction("V", values);
  if (isCallOf(["u", "lucasu"], 1, 3)) return lucasFunction("U", values);
  if (isCallOf(["v", "lucasv"], 1, 3)) return lucasFunction("V", values);
  if (isCallOf(["primu"], 1, 3)) return lucasFunction("primU", values);
  expect(
    !["nextprime", "prevprime", "precprime"].includes(name),
    "this page does not search for primes; the program ecpp-cert eval gives the digits",
  );
  expect(isCallOf(["primv"], 1, 3), `there is no function ${name} with so many arguments`);
  return lucasFunction("primV", values);
}
