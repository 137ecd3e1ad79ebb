// Evaluates the announced number, which a user enters to compare it with the certificate's N.
//
// It follows the table in the toolchain's fixtures/expressions.jsonl, as the programs do, but does
// not search for primes. The parser descends recursively, with one method for each line:
//
//     shift    = sum { "<<" sum }
//     sum      = product { ("+" | "-") product }
//     product  = [ sign ] power { ("*" | "/" | "//" | "%") power }
//     power    = atom { factorial or primorial mark } [ "^" power ]
//     atom     = number | call | "(" shift ")" | "[" shift "]"
//
// It accepts only what a mathematician would have written as one number. Much else could be given a
// value, such as a date, a pair of signs or two columns, and is refused.

import { expect, Malformed, MOST_TEXT_BYTES, parseNatural } from "../limits.mjs";
import { bitLength } from "../mathematics.mjs";
import {
  callFunction,
  checkValueSize,
  multifactorial,
  powerOf,
  primorial,
  productOfFirstPrimes,
} from "./functions.mjs";
import { withoutTypography } from "./typography.mjs";

/** These are the limits nesting and expression-work of SPEC.md. */
const MOST_LEVELS = 64;
const MOST_BITS_OF_WORK = 2 ** 25;

/** A message quotes so many characters from the place where the text cannot be read. */
const QUOTED_CHARACTERS = 12;

const DAY = "(0?[1-9]|[12]\\d|3[01])";
const MONTH = "(0?[1-9]|1[0-2])";
const DAY_AND_MONTH = `(${DAY}-${MONTH}|${MONTH}-${DAY})`;
const DATE = new RegExp(
  `^((19|20)\\d\\d-(0[1-9]|1[0-2])|\\d{4}-${DAY_AND_MONTH}|${DAY_AND_MONTH}-(\\d\\d){1,2})$`,
);

/**
 * Tells whether a date fills the text up to its end, or up to the next comma or closing bracket.
 * @type {(text: string) => boolean}
 */
function startsWithDate(text) {
  const start = /^[\d\s./-]*(?=$|[)\]},])/.exec(text)?.[0].replace(/\s/g, "") ?? "";
  const separators = new Set(start.match(/\D/g));
  return separators.size === 1 && DATE.test(start.replace(/\D/g, "-"));
}

/**
 * Tells whether one of these operators stands outside all brackets. A sign in front and the `**` of
 * a power do not count.
 * @type {(text: string, operators: string) => boolean}
 */
function hasOuterOperator(text, operators) {
  let depth = 0;
  for (const character of text.trim().replaceAll("**", "^").replace(/^[+-]/, "")) {
    if ("([{".includes(character)) depth += 1;
    if (")]}".includes(character)) depth -= 1;
    if (depth === 0 && operators.includes(character)) return true;
  }
  return false;
}

/** A position in an expression, with all that has been counted on the way there. */
class Evaluator {
  position = 0;
  depth = 0;
  /** This counts the bits of all intermediate values. */
  work = 0;

  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }

  rest() {
    return this.text.slice(this.position);
  }

  /**
   * Returns the text from this position that has been read so far.
   * @param {number} start
   */
  since(start) {
    return this.text.slice(start, this.position);
  }

  /**
   * Takes what the pattern matches at the very position, and returns the match or null.
   * @param {RegExp} pattern It must start with ^.
   */
  take(pattern) {
    const match = pattern.exec(this.rest());
    this.position += match?.[0].length ?? 0;
    return match;
  }

  /**
   * Skips spaces, and takes the first of these tokens that comes next. A tab is no space.
   * @param {string[]} tokens
   */
  eat(...tokens) {
    this.take(/^[^\S\t]+/);
    const token = tokens.find((token) => this.text.startsWith(token, this.position));
    this.position += token?.length ?? 0;
    return token;
  }

  /** @param {string} wanted */
  expected(wanted) {
    const rest = this.rest().trim().slice(0, QUOTED_CHARACTERS);
    return new Malformed(`expected ${wanted} ${rest ? `before '${rest}'` : "at the end"}`);
  }

  /**
   * Counts a result against the limits. Every intermediate value passes through here.
   * @param {bigint} value
   */
  account(value) {
    const bits = bitLength(value);
    checkValueSize(bits);
    this.work += bits;
    expect(this.work <= MOST_BITS_OF_WORK, "the expression takes too much work");
    return value;
  }

  /**
   * Every recursion passes through here, so this is where nesting is counted.
   * @param {() => bigint} read
   */
  nested(read) {
    expect(this.depth <= MOST_LEVELS, "the expression is nested too deeply");
    this.depth += 1;
    const value = read();
    this.depth -= 1;
    return value;
  }

  /** @returns {bigint} */
  expression() {
    return this.nested(() => this.shift());
  }

  /** @param {string} bracket */
  expressionUpTo(bracket) {
    const value = this.expression();
    if (!this.eat(bracket)) throw this.expected(`'${bracket}'`);
    return value;
  }

  shift() {
    expect(!startsWithDate(this.rest()), "this looks like a date");
    let start = this.position;
    let value = this.sum(true);
    for (let left = this.since(start); this.eat("<<"); left = this.since(start)) {
      start = this.position;
      const count = this.sum(false);
      expect(
        !hasOuterOperator(left, "+-") && !hasOuterOperator(this.since(start), "+-*/%"),
        "programs differ on what << binds; add brackets, as in (1<<7)-1",
      );
      value = this.account(value * this.account(powerOf(2n, count)));
    }
    return value;
  }

  /**
   * A sign may stand only at the start of an expression, and never after an operator.
   * @param {boolean} mayHaveSign
   */
  sum(mayHaveSign) {
    let start = this.position;
    let value = this.product(mayHaveSign);
    for (let left = this.since(start); ; left = this.since(start)) {
      const operator = this.eat("+", "-");
      if (!operator) return value;
      start = this.position;
      const term = this.product(false);
      const hasLeadingZero = [left, this.since(start)].some((text) => /^0\d+$/.test(text.trim()));
      expect(operator === "+" || !hasLeadingZero, "with a leading zero, this may be a date");
      value = this.account(operator === "+" ? value + term : value - term);
    }
  }

  /** @param {boolean} mayHaveSign */
  product(mayHaveSign) {
    const isNegative = mayHaveSign && this.eat("+", "-") === "-";
    let value = isNegative ? -this.power() : this.power();
    for (;;) {
      const operator = this.eat("*", "//", "/", "%");
      if (!operator) return value;
      const other = this.power();
      value = this.account(operator === "*" ? value * other : this.divide(value, other, operator));
    }
  }

  /**
   * @param {bigint} dividend
   * @param {bigint} divisor
   * @param {string} operator `//` rounds down, `%` is its remainder, and `/` must be exact.
   */
  divide(dividend, divisor, operator) {
    expect(divisor !== 0n, "division by zero");
    // A quotient may be short although the division was long.
    this.account(dividend);
    const remainder = ((dividend % divisor) + divisor) % divisor;
    expect(operator !== "/" || remainder === 0n, "a division leaves a remainder; // rounds down");
    return operator === "%" ? remainder : (dividend - remainder) / divisor;
  }

  /**
   * A tower of powers goes from the top down. Only an exponent may stand in braces.
   * @returns {bigint}
   */
  power(isExponent = false) {
    const operand = isExponent && this.eat("{") ? this.expressionUpTo("}") : this.atom();
    const base = this.marks(operand);
    if (!this.eat("^", "**")) return base;
    const exponent = this.nested(() => this.power(true));
    return this.account(powerOf(base, exponent));
  }

  /**
   * Applies the factorials and primorials that follow an operand. Each mark must touch what is
   * before it.
   * @param {bigint} operand
   */
  marks(operand) {
    let value = operand;
    for (;;) {
      const mark = this.take(/^(!+|##?)/)?.[0];
      if (!mark) return value;
      if (mark === "#") value = primorial(value);
      else if (mark === "##") value = productOfFirstPrimes(value);
      else value = multifactorial(value, this.factorialStep(mark));
      this.account(value);
    }
  }

  /**
   * The step is the count of the marks, as in 15!!, unless it follows them, as in 17!3 and 20!!3.
   * @param {string} marks
   */
  factorialStep(marks) {
    const hasStep = /^(!\d|!![\d([$])/.test(marks + this.rest().slice(0, 1));
    return hasStep ? this.atom() : BigInt(marks.length);
  }

  /** @returns {bigint} */
  atom() {
    if (this.eat("(")) return this.expressionUpTo(")");
    if (this.eat("[")) return this.expressionUpTo("]");
    const name = this.take(/^[a-z]+/i)?.[0].toLowerCase();
    return this.account(name ? this.call(name) : this.number());
  }

  /** @param {string} name */
  call(name) {
    // A few functions need no brackets around their index, as in M127.
    const index = this.take(/^\d+/)?.[0];
    if (index && ["m", "r", "l", "i"].includes(name)) return callFunction(name, [BigInt(index)]);
    expect(!(index && name === "f"), `write 2^2^${index}+1 or fibonacci(${index})`);
    expect(!index && Boolean(this.eat("(")), `the name ${name}${index ?? ""} is not known`);
    const values = [this.expression()];
    while (this.eat(",")) values.push(this.expression());
    if (!this.eat(")")) throw this.expected("')'");
    return callFunction(name, values);
  }

  /** Reads a hexadecimal number, or a decimal one that may have an exponent, as 2.5e9 has. */
  number() {
    if (this.take(/^(0x|\$)/i)) {
      const digits = this.take(/^[\da-f]+/i);
      if (!digits) throw this.expected("hexadecimal digits");
      return parseNatural(digits[0], 16);
    }
    const match = this.take(/^(\d+)(?:(?:\.(\d*))?e\+?(\d+))?/i);
    if (!match) throw this.expected("a number");
    const [, whole, written = "", exponent = "0"] = match;
    const fraction = written.replace(/0+$/, "");
    const zeros = BigInt(exponent) - BigInt(fraction.length);
    expect(zeros >= 0n, "a number with a point is not an integer");
    return parseNatural(whole + fraction, 10) * powerOf(10n, zeros);
  }
}

/**
 * Returns the value of an expression, or of digits that are wrapped over lines.
 * @type {(written: string) => bigint}
 */
export function evaluate(written) {
  expect(written.length <= MOST_TEXT_BYTES, "the text is too long");
  // A backslash or a line break is dropped only between the lines of one plain number.
  const unwrapped = written.replace(/ *\\?[\r\n]+ */g, "").trim();
  if (/^\d+$/.test(unwrapped)) return parseNatural(unwrapped, 10);

  const { text, statedDigits } = withoutTypography(written);
  expect(!/^\d+\s{2,}[+-]\d/.test(text), "this looks like two columns");
  const [, fraction = "", exponent = "0"] = /^\d+(?:\.(\d*))?e\+?(\d+)$/i.exec(text) ?? [];
  expect(Number(exponent) <= fraction.length, "it has been rounded; give all its digits");
  const evaluator = new Evaluator(text);
  const value = evaluator.expression();
  if (evaluator.rest().trim()) throw evaluator.expected("an operator");
  if (statedDigits !== undefined) {
    const digits = value.toString().replace("-", "").length;
    expect(digits === statedDigits, `it has ${digits} digits, not ${statedDigits}`);
  }
  return value;
}
