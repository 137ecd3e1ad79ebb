// Takes away what a web page, LaTeX or a script has added to a number, before the grammar reads it.
// For example, `p = 9⋅2¹²⁰ − 1,000,003` becomes `9*2^120 - 1000003`, apart from spaces.

import { expect } from "../limits.mjs";

/** This space may stand between groups of digits, where a plain space would part two numbers. */
const THIN_SPACE = "\u2009";

/**
 * Each pattern has some ways of writing a sign. The replacements are made in this order.
 * @type {[RegExp, string][]}
 */
const REPLACEMENTS = [
  // A script doubles each backslash of a string.
  [/\\\\/g, "\\"],
  [/\\cdot|\\times|[×·⋅∙∗✕]| [xX] /g, "*"],
  [/[−–—‐‑‒－]/g, "-"],
  [/＋/g, "+"],
  [/[∕⁄]/g, "/"],
  [/\\#/g, "#"],
  [/\{,\}/g, ","],
  [/\\,|[\u00A0\u2007\u200A\u202F]/g, THIN_SPACE],
  [/\\left|\\right|\\[; ]|~/g, " "],
  // These have no width.
  [/\\!|[\u00AD\u200B\u2060]/g, ""],
];

/** Each superscript stands for the character at the same position in the second string. */
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾";
const PLAIN_OF_SUPERSCRIPTS = "0123456789+-()";

/** This matches a name in front, such as `p =`, `N_1 :=` or `a(12) =`. */
const LEADING_NAME = /^\s*[\p{L}_][\p{L}\p{N}_']*(\(-?\d+\))?\s*:*=/u;

/**
 * Takes off the marks around a formula of LaTeX. A `$` also starts a hexadecimal number, so it goes
 * only if the text shows itself to be LaTeX.
 * @type {(whole: string) => string}
 */
function withoutDollars(whole) {
  const text = whole.trim();
  if (/^\\\([^]*\\\)$|^\\\[[^]*\\\]$/.test(text)) return text.slice(2, -2);
  if (/\$$|^\$\$|\^\{|\\|\{,\}|=/.test(text)) return text.replace(/^\$+|\$+$/g, "");
  expect(
    !/^\$\d\d+[\^,]/.test(text),
    "the $ could open LaTeX or mean hexadecimal; leave it out, or write 0x",
  );
  return text;
}

/**
 * `^{150}` becomes `^150`, and `\frac{a}{b}` becomes `((a)/(b))`. Other braces are left to the grammar.
 * @type {(text: string) => string}
 */
function withoutLatexBraces(text) {
  const AFTER_NUMERATOR = ")/(";
  /** @type {string[]} For each open brace, this holds what is written when the brace closes. */
  const closers = [];
  return text.replace(/\^\{\d+\}|\\frac\{|\}\{|[{}]/g, (token) => {
    // The space keeps any digits that follow out of the exponent.
    if (token.startsWith("^")) return `^${token.slice(2, -1)} `;
    if (token === "\\frac{") {
      closers.push(AFTER_NUMERATOR);
      return "((";
    }
    const closer = token.startsWith("}") ? (closers.pop() ?? "}") : "";
    if (token === "}") return closer;
    const startsDenominator = closer === AFTER_NUMERATOR;
    closers.push(startsDenominator ? "))" : "}");
    return startsDenominator ? closer : `${closer}{`;
  });
}

/**
 * `2¹²⁰` becomes `2^120`, and an exponent with more than digits gets brackets.
 * @type {(text: string) => string}
 */
function withoutSuperscripts(text) {
  return text.replace(new RegExp(`[${SUPERSCRIPTS}]+`, "g"), (raised) => {
    const exponent = [...raised].map((sign) => PLAIN_OF_SUPERSCRIPTS[SUPERSCRIPTS.indexOf(sign)]);
    const plain = exponent.join("");
    return /^\d+$/.test(plain) ? `^${plain} ` : `^(${plain})`;
  });
}

/**
 * Tells whether groups of thousands could as well be a list, as `101,103` could. They could if none
 * has a leading zero, and they are only two, or are odd after the first, or ascend.
 * @type {(groups: string[]) => boolean}
 */
function couldBeAList(groups) {
  const others = groups.slice(1);
  const areOdd = others.every((group) => Number(group) % 2 === 1);
  const ascend = others.every((group, index) => Number(groups[index]) <= Number(group));
  const isPadded = others.some((group) => group.startsWith("0"));
  return (groups.length === 2 || areOdd || ascend) && !isPadded;
}

/**
 * Removes the separators of a number, if its digits are grouped in a usual way. Any other number is
 * left as it is, for the grammar to judge.
 * @type {(number: string, isInBrackets: boolean, isAloneOrAdded: boolean) => string}
 */
function joinedGroups(number, isInBrackets, isAloneOrAdded) {
  const groups = number.split(/[,_\u2009]/);
  const hasCommas = number.includes(",");
  const areDecimal = groups.every((group) => /^\d+$/.test(group));
  expect(
    !(isInBrackets && areDecimal && /[,\u2009]/.test(number)),
    "groups of digits in brackets may be several numbers; write the number without separators",
  );
  // Groups of three are thousands. Groups of five are accepted only with thin spaces.
  const isGrouped = number.includes("_")
    ? !hasCommas && !groups.includes("")
    : /^[1-9]\d{0,2}([,\u2009]\d{3})*$|^[1-9]\d{0,4}(\u2009\d{5})*$/.test(number);
  if (!isGrouped) return number;
  expect(
    !(hasCommas && isAloneOrAdded && couldBeAList(groups)),
    "these commas could part the numbers of a list; write the number without them",
  );
  return groups.join("");
}

/**
 * Joins the groups of digits of each number. Between the arguments of a function, a comma is a comma.
 * @type {(text: string) => string}
 */
function withoutGroups(text) {
  // A token is a number with its separators, a name, or any other single character.
  const TOKEN = /[\d$](?:[\w,\u2009]*\w)?|[a-z]\w*|[^]/iy;
  const TOKEN_IN_A_CALL = /[\d$](?:[\w\u2009]*\w)?|[a-z]\w*|[^]/iy;
  let plain = "";
  let lastVisible = "";
  let depth = 0;
  let depthInCall = 0;
  for (let position = 0; position < text.length;) {
    const pattern = depthInCall > 0 ? TOKEN_IN_A_CALL : TOKEN;
    pattern.lastIndex = position;
    const token = pattern.exec(text)?.[0] ?? text.slice(position);
    position += token.length;
    if (token === "(" && (depthInCall > 0 || /\p{L}/u.test(lastVisible))) depthInCall += 1;
    if (token === ")") depthInCall = Math.max(0, depthInCall - 1);
    if ("([{".includes(token)) depth += 1;
    if (")]}".includes(token)) depth = Math.max(0, depth - 1);
    const isAloneOrAdded = depth === 0 && (token === text || /[+-]/.test(lastVisible));
    plain += /^[\d$]/.test(token) ? joinedGroups(token, depth > 0, isAloneOrAdded) : token;
    lastVisible = token.trim().at(-1) ?? lastVisible;
  }
  return plain;
}

/**
 * Returns the expression as the grammar reads it, and any count of digits that stood behind it,
 * such as the 4 of `1009<4>`.
 * @type {(written: string) => {text: string, statedDigits: number | undefined}}
 */
export function withoutTypography(written) {
  // The number may end a sentence. Several dots are no full stop, and stay.
  let text = written.trimEnd().replace(/(?<!\.)\.$/, "");
  // A name may stand outside LaTeX's dollars or inside them.
  text = withoutDollars(text.replace(LEADING_NAME, "")).replace(LEADING_NAME, "");
  const count = /<\s*(\d+)\s*>\s*$/.exec(text);
  if (count) text = text.slice(0, count.index);
  for (const [signs, plain] of REPLACEMENTS) text = text.replace(signs, plain);
  text = withoutGroups(withoutSuperscripts(withoutLatexBraces(text)).trim());
  return { text, statedDigits: count ? Number(count[1]) : undefined };
}
