// A verifier for primality certificates, from SPEC.md, on BigInt. It needs no other script and no
// network. Its parts are the native bytes, other provers' formats, the announced number, the
// conditions, the chain, the workers and the page.
//
// Firefox and Safari hold no integer of over 2^20 bits, so nothing here multiplies three residues.
// All of it is one function, because a page on file:// can start a worker only from text.
"use strict";

function ecppVerifier() {
  /** @typedef {{code: number, fields: bigint[]}} Step */
  /** @typedef {{n: bigint, steps: Step[]}} Certificate */
  /** @typedef {{position: number, n: bigint, next: bigint, step: Step}} Link */
  /** @typedef {{x: bigint, y: bigint}} Point */
  /** @typedef {{x: bigint, y: bigint, z: bigint}} Jacobian */

  // ---- The native bytes (SPEC.md, section 1)

  const HEADER = "89454350500d0a1a0001";
  const FIELD_COUNTS = [5, 6, 4, 5, 2, 2];
  const [CODE, BYTES, TEXT, ARRAY] = [0, 2, 3, 4];
  const LONGEST_FILE = 2 ** 30;

  class Malformed extends Error {}

  /** @type {(holds: boolean, problem: string) => void} */
  function expect(holds, problem) {
    if (!holds) throw new Malformed(problem);
  }

  /** @type {(value: bigint) => bigint} */
  const abs = (value) => (value < 0n ? -value : value);

  /** @type {(value: bigint) => number} */
  function bitLength(value) {
    const digits = abs(value).toString(16);
    return 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0], 16));
  }

  /** @type {(value: bigint, n: bigint) => bigint} */
  function mod(value, n) {
    const rest = value % n;
    return rest < 0n ? rest + n : rest;
  }

  /**
   * Asks the browser for an integer of so many bits.
   * @type {(bits: number) => void}
   */
  function needRoom(bits) {
    try {
      if (bits > 2 ** 19) bitLength(1n << BigInt(bits));
    } catch {
      throw new Error(
        "this browser cannot hold such long integers. Chrome, Edge and the program ecpp-verify can",
      );
    }
  }

  /**
   * Refuses what is far too long before the work of converting it.
   * @type {(digits: string, base: 10 | 16) => bigint}
   */
  function natural(digits, base) {
    const significant = digits.replace(/^0+/, "") || "0";
    expect(3 * significant.length <= 2 ** 20, "limit integer-size exceeded");
    needRoom(Math.ceil(significant.length * Math.log2(base)));
    return BigInt(base === 16 ? `0x${significant}` : significant);
  }

  /** @type {(value: bigint) => bigint} */
  function withinLimit(value) {
    expect(bitLength(value) <= 2 ** 20, "limit integer-size exceeded");
    return value;
  }

  /** @type {(bytes: Uint8Array) => string} */
  const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

  /** @type {(bytes: Uint8Array) => Certificate} */
  function decodeNative(bytes) {
    expect(hex(bytes.subarray(0, 10)) === HEADER, "this native certificate is not of version 1");
    const isIntact = sha256(bytes.subarray(0, -32)) === hex(bytes.subarray(-32));
    expect(isIntact, "the file is damaged or cut short: its digest is wrong");
    let rest = bytes.subarray(10, -32);

    /** @type {(length: number) => Uint8Array} */
    function take(length) {
      expect(length <= rest.length, "the body ends early");
      const taken = rest.subarray(0, length);
      rest = rest.subarray(length);
      return taken;
    }

    /** @type {(type: number, largest: number) => number} */
    function head(type, largest) {
      const [first] = take(1);
      let argument = first % 32;
      expect(first >> 5 === type && argument < 28, "an item of the wrong type");
      if (argument >= 24) {
        const least = [24, 2 ** 8, 2 ** 16, 2 ** 32][argument - 24];
        argument = Number("0x" + hex(take(2 ** (argument - 24))));
        expect(argument >= least, "a head that is longer than it need be");
      }
      expect(argument <= largest, "a length or a code that is too large");
      return argument;
    }

    function integer() {
      const raw = take(head(BYTES, 2 ** 17 + 1));
      if (raw.length === 0) return 0n;
      const value = BigInt.asIntN(8 * raw.length, natural(hex(raw), 16));
      const fitsFewerBytes = BigInt.asIntN(8 * raw.length - 8, value) === value;
      expect(!fitsFewerBytes, "an integer that is longer than it need be");
      return withinLimit(value);
    }

    function step() {
      const count = head(ARRAY, 7) - 1;
      const code = head(CODE, 5);
      expect(count === FIELD_COUNTS[code], "a step with the wrong number of fields");
      const fields = Array.from({ length: count }, integer);
      expect(fields[code < 4 ? 1 : 0] >= 0n, "a negative cofactor");
      const e = fields[count - 1];
      expect(code > 1 || (e >= 0n && e < 2n ** 64n), "a count of doublings out of range");
      return { code, fields };
    }

    expect(head(ARRAY, 3) === 3, "the body has too few items");
    expect(isUtf8(take(head(TEXT, 2 ** 20))), "the label is not UTF-8");
    const n = integer();
    expect(n >= 0n, "a negative N");
    const steps = Array.from({ length: head(ARRAY, 2 ** 16) }, step);
    expect(rest.length === 0, "trailing bytes");
    return { n, steps };
  }

  /** @type {(bytes: Uint8Array) => boolean} */
  function isUtf8(bytes) {
    try {
      new TextDecoder("utf-8", { fatal: true }).decode(bytes);
      return true;
    } catch {
      return false;
    }
  }

  /**
   * As in FIPS 180-4. Browsers keep their own SHA-256 from pages on plain http.
   * @type {(bytes: Uint8Array) => string}
   */
  function sha256(bytes) {
    const primes = [2];
    for (let candidate = 3; primes.length < 64; candidate++) {
      if (primes.every((prime) => candidate % prime !== 0)) primes.push(candidate);
    }
    const constants = Int32Array.from(primes, (prime) => (Math.cbrt(prime) % 1) * 2 ** 32);
    const state = Int32Array.from(primes.slice(0, 8), (prime) => (Math.sqrt(prime) % 1) * 2 ** 32);
    /** @type {(word: number, bits: number) => number} */
    const rotate = (word, bits) => (word >>> bits) | (word << (32 - bits));

    const padded = new Uint8Array(64 * Math.ceil((bytes.length + 9) / 64));
    const view = new DataView(padded.buffer);
    padded.set(bytes);
    padded[bytes.length] = 0x80;
    view.setBigUint64(padded.length - 8, 8n * BigInt(bytes.length));

    const words = new Int32Array(64);
    for (let block = 0; block < padded.length; block += 64) {
      for (let i = 0; i < 16; i++) words[i] = view.getInt32(block + 4 * i);
      for (let i = 16; i < 64; i++) {
        const early = words[i - 15];
        const late = words[i - 2];
        words[i] = words[i - 16] + words[i - 7];
        words[i] += rotate(early, 7) ^ rotate(early, 18) ^ (early >>> 3);
        words[i] += rotate(late, 17) ^ rotate(late, 19) ^ (late >>> 10);
      }
      let [a, b, c, d, e, f, g, h] = state;
      for (let i = 0; i < 64; i++) {
        const choice = (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g));
        const majority = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) | (c & (a | b)));
        const sum = h + choice + constants[i] + words[i];
        [a, b, c, d, e, f, g, h] = [(sum + majority) | 0, a, b, c, (d + sum) | 0, e, f, g];
      }
      [a, b, c, d, e, f, g, h].forEach((word, i) => (state[i] += word));
    }
    return Array.from(state, (word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
  }

  // ---- Other provers' formats (section 6)

  /** Its message is the name of the condition that fails. */
  class NotProved extends Error {
    /** The step, where a reader knows it. */
    position = 0;
  }

  /** @type {(condition: string, holds: boolean, position?: number) => void} */
  function demand(condition, holds, position = 0) {
    if (!holds) throw Object.assign(new NotProved(condition), { position });
  }

  const PRIMO_HEADER = "primo-primalitycertificate";
  /** The keys of each kind of Primo's steps, in the order of the fields, by our code. */
  const PRIMO_KEYS = new Map([
    [2, "w s j t"],
    [3, "w s a b t"],
    [4, "s b"],
    [5, "s q"],
  ]);
  const PROOF_KEY = /^(type|[rsjtabq])$/;
  /** Our code for each Type of format 3. */
  const PRIMO_TYPES = new Map(Object.entries({ 1: 4, 2: 5, 3: 3, 4: 2 }));

  /**
   * The sections that carry proof. Titles and keys are in lower case, without spaces or `$`.
   * @type {(text: string) => Map<string, Map<string, string>>}
   */
  function primoSections(text) {
    const sections = new Map();
    let section;
    for (const [index, whole] of text.split(/\r\n?|\n/).entries()) {
      const line = whole.split(";")[0].replace("\x1a", "").trim().toLowerCase();
      const title = line
        .match(/^\[(.*)\]$/)?.[1]
        .replace(/\s/g, "")
        .replace(/^0+\B/, "");
      if (title !== undefined) {
        expect(!sections.has(title), `line ${index + 1} repeats a section`);
        const hasProof = [PRIMO_HEADER, "candidate"].includes(title) || /^\d+$/.test(title);
        section = hasProof ? sections.set(title, new Map()).get(title) : undefined;
      } else if (section && line && !line.startsWith("#")) {
        const key = line.split("=", 1)[0].replace(/[\s$]/g, "");
        expect(line.includes("=") && !section.has(key), `line ${index + 1} has no new KEY=VALUE`);
        section.set(key, line.slice(line.indexOf("=") + 1).trim());
      }
    }
    return sections;
  }

  /** @type {(text: string) => Certificate} */
  function decodePrimo(text) {
    const sections = primoSections(text);
    const stated = sections.get(PRIMO_HEADER)?.get("format") ?? "";
    expect(/^[234]$/.test(stated), "only Primo's formats 2, 3 and 4 are known");
    // Format 2 is format 3 with further keys, which carry no proof.
    const format = stated === "4" ? "4" : "3";
    const count = sections.size - 2;
    expect(sections.has("candidate"), "there is no section [Candidate]");
    expect(Number(sections.get(PRIMO_HEADER)?.get("testcount")) === count, "TestCount is wrong");
    expect(count <= 2 ** 16 + Number(format === "3"), "limit step-count exceeded");

    /** @type {(title: string, key: string) => bigint} */
    function integer(title, key) {
      const value = sections.get(title)?.get(key) ?? "";
      const [, sign, mark, digits] = value.match(/^(-?)\s*(\$|0x|)\s*([\da-f]+)$/) ?? [];
      const isPlain = mark || format === "3" || /^\d$/.test(digits);
      expect(Boolean(digits && isPlain), `[${title}] has no hexadecimal ${key.toUpperCase()}`);
      expect(!sign || !"nsr".includes(key), `[${title}] has a negative ${key.toUpperCase()}`);
      return withinLimit(sign ? -natural(digits, 16) : natural(digits, 16));
    }

    const [n, steps] = [integer("candidate", "n"), /** @type {Step[]} */ ([])];
    for (let position = 1, current = n; position <= count; position++) {
      const title = String(position);
      const section = sections.get(title) ?? new Map();
      const type = section.get("type");
      const present = [...section.keys()].filter((key) => stated !== "2" || PROOF_KEY.test(key));
      if (format === "3" && position === count && type === "0" && present.length === 1) break;
      // Format 3 states the kind and the next number, and has no W.
      const keysOf = (/** @type {string} */ keys) =>
        (format === "4" ? keys : `type r ${keys.replace("w ", "")}`).split(" ");
      const [code, keys] = [...PRIMO_KEYS].find(
        ([code, keys]) =>
          keysOf(keys).sort().join() === present.sort().join() &&
          (format === "4" || PRIMO_TYPES.get(type) === code),
      ) ?? [0, ""];
      expect(code > 0, `step [${title}] is missing, or its keys make no kind of step`);
      let trace = 0n;
      if (format === "3") {
        const next = integer(title, "r");
        trace = withinLimit(current + 1n - integer(title, "s") * next);
        demand("stated-next", code < 4 || trace === (code === 4 ? 2n : 0n), position);
        current = next;
      }
      const field = (/** @type {string} */ key) =>
        key === "w" && format === "3" ? trace : integer(title, key);
      steps.push({ code, fields: keys.split(" ").map(field) });
    }
    return { n, steps };
  }

  /**
   * Without colour codes, comments, a name in front, line breaks and the spaces beside marks.
   * @type {(text: string) => string}
   */
  const bareVector = (text) =>
    text
      .replace(/\p{Cc}\[[\d;]*m/gu, "")
      .replace(/\/\*[^]*?(\*\/|$)|(\\\\|#).*/g, " ")
      .replace(/\\[ \t]*[\r\n]\s*/g, "")
      .trim()
      .replace(/^[a-z%]\w*\s*=|;$/gi, "")
      .replace(/\s+/g, (space) => (/^[\r\n]+$/.test(space) ? "\n" : " "))
      .replace(/\s?([^\d\s])\s?/g, "$1")
      .trim();

  /** @type {(vector: string) => Certificate} */
  function decodePari(vector) {
    const stepText = /[[,]\[(\d+),(-?\d+),(\d+),(-?\d+),\[(-?\d+),(-?\d+)\]\]/gy;
    // A terminal may have broken the digits over lines.
    const text = vector.replaceAll("\n", "");
    const matches = [...text.matchAll(stepText)];
    const rest = text.slice(matches.reduce((length, [whole]) => length + whole.length, 0));
    expect(!rest.startsWith("]["), "the file holds several certificates; give each its own");
    expect(rest === "]", `step ${matches.length + 1} is not [N, t, s, a4, [x, y]]${ELSEWHERE}`);
    expect(matches.length <= 2 ** 16, "limit step-count exceeded");
    const integer = (/** @type {string} */ digits) =>
      withinLimit(digits[0] === "-" ? -natural(digits.slice(1), 10) : natural(digits, 10));
    const rows = matches.map((match) => match.slice(1).map(integer));
    const steps = rows.map(([n, t, s, a, x, y], index) => {
      expect(n > 0n, "an N is not positive");
      needRoom(2 * bitLength(n) + 64);
      const next = rows[index + 1]?.[0];
      demand("stated-next", next === undefined || s * next === n + 1n - t, index + 1);
      const [X, Y] = [x % n, y % n];
      return { code: 3, fields: [t, s, a, mod(Y * Y - ((X * X + (a % n)) % n) * X, n), x] };
    });
    return { n: rows[0][0], steps };
  }

  const ELSEWHERE = "; the program ecpp-verify reads more, and says what to do";
  /** @type {[RegExp, string][]} */
  const OTHER_FILES = [
    [/^\s*$/, "empty; the download may have failed"],
    [/^\s*<(!doctype|html)/i, "a web page; download the certificate that it links to"],
    [/^(PK\W\W|7z|Rar!|BZh|.7zXZ|\(.\/)|^[^]{257}ustar/, "an archive; unpack it first"],
    [/^ECPPCKPT/, "a checkpoint of an unfinished proof"],
    [/\[MPU - /i, "a certificate of Math::Prime::Util, which the program ecpp-verify checks"],
    [/\[PRIMO - Certification/i, "Primo's report; the certificate is the .out file beside it"],
    [/^\s*\[Candidate\]/im, "an input file of Primo, with a number and no proof"],
    [/^\s*\[1\]\s*N\s*=/m, 'the prose of PARI/GP; save the vector, with write("FILE", c)'],
    [/Coqprime/, "a proof for Coq, which coqc checks"],
    [/^\s*\{\s*"/, "JSON; use the certificate that it was made from"],
  ];

  /** @type {(bytes: Uint8Array) => Promise<Uint8Array>} */
  async function gunzip(bytes) {
    const stream = new Blob([bytes.slice()]).stream().pipeThrough(new DecompressionStream("gzip"));
    const reader = stream.getReader();
    const pieces = [];
    try {
      for (let size = 0, piece; (piece = (await reader.read()).value); pieces.push(piece)) {
        size += piece.length;
        expect(size <= LONGEST_FILE, "limit file-size exceeded");
      }
      return new Uint8Array(await new Blob(pieces).arrayBuffer());
    } catch {
      throw new Malformed("the gzip data is damaged, too large, or in several parts");
    }
  }

  /**
   * A certificate in any format, by its content.
   * @type {(bytes: Uint8Array) => Promise<Certificate>}
   */
  async function decode(bytes) {
    expect(bytes.length <= LONGEST_FILE, "limit file-size exceeded");
    if (hex(bytes.subarray(0, 2)) === "1f8b") bytes = await gunzip(bytes);
    const start = hex(bytes.subarray(0, 5));
    if (HEADER.startsWith(start) && start.length === 10) return decodeNative(bytes);
    const encoding = { fffe: "utf-16le", feff: "utf-16be" }[start.slice(0, 4)] ?? "utf-8";
    const text = new TextDecoder(encoding).decode(bytes);
    if (/^[ \t]*\[\s*primo\s*-\s*primality\s*certificate\s*\]/im.test(text)) {
      return decodePrimo(text);
    }
    const vector = bareVector(text);
    if (vector.startsWith("[[")) return decodePari(vector);
    if (/^\d+$/.test(vector)) return { n: withinLimit(natural(vector, 10)), steps: [] };
    const other = OTHER_FILES.find(([mark]) => mark.test(text.slice(0, 4096)));
    throw new Malformed(
      other ? `this file is ${other[1]}` : `it is not ours, Primo's or PARI/GP's${ELSEWHERE}`,
    );
  }

  // ---- The announced number

  /** @type {(last: bigint, isWanted: (factor: number) => boolean) => bigint} */
  function productUpTo(last, isWanted) {
    expect(last >= 0n && last <= 10n ** 6n, "a factorial or a primorial is out of range");
    let factors = [1n];
    for (let factor = 2; factor <= last; factor++) {
      if (isWanted(factor)) factors.push(BigInt(factor));
    }
    const bits = factors.reduce((sum, factor) => sum + Math.log2(Number(factor)), 0);
    expect(bits <= 2 ** 21, "a value is too large");
    while (factors.length > 1) {
      factors = factors.flatMap((one, i) => (i % 2 ? [] : one * (factors[i + 1] ?? 1n)));
    }
    return factors[0];
  }

  /** @type {(candidate: number) => boolean} */
  function hasNoDivisor(candidate) {
    for (let divisor = 2; divisor * divisor <= candidate; divisor++) {
      if (candidate % divisor === 0) return false;
    }
    return true;
  }

  /**
   * Digits, which may be wrapped, or an expression. A tower of powers goes from the top down.
   * @type {(text: string) => bigint}
   */
  function evaluate(text) {
    const plain = text
      .replace(/[\s\\]/g, "")
      .replace(/[−–]/g, "-")
      .replace(/[×·⋅]/g, "*");
    expect(!/!!|##/.test(plain), "!! and ## are not read here");
    const tokens = (plain.replaceAll("**", "^").match(/\d+|./g) ?? []).reverse();
    const eat = (/** @type {string} */ mark) => tokens.at(-1) === mark && Boolean(tokens.pop());

    /** @type {() => bigint} */
    function sum() {
      for (let value = product(); ;) {
        if (eat("+")) value += product();
        else if (eat("-")) value -= product();
        else return value;
      }
    }

    function product() {
      for (let value = signed(); ;) {
        if (eat("*")) value *= signed();
        else if (eat("/")) {
          const divisor = signed();
          expect(divisor !== 0n && value % divisor === 0n, "a division is not exact");
          value /= divisor;
        } else return value;
        expect(bitLength(value) <= 2 ** 21, "a value is too large");
      }
    }

    /** @type {() => bigint} */
    function signed() {
      if (eat("-")) return -signed();
      const base = operand();
      if (!eat("^")) return base;
      const exponent = signed();
      expect(exponent >= 0n, "an exponent is negative");
      expect(exponent * BigInt(bitLength(base) - 1) <= 2 ** 21, "a value is too large");
      return base ** exponent;
    }

    function operand() {
      const token = tokens.pop() ?? "";
      const closing = { "(": ")", "[": "]", "{": "}" }[token];
      expect(
        Boolean(closing) || /^\d/.test(token),
        "only digits, + - * / ^ ! # and brackets are read",
      );
      let value = closing ? sum() : natural(token, 10);
      expect(!closing || eat(closing), "a bracket is not closed");
      for (;;) {
        if (eat("!")) value = productUpTo(value, () => true);
        else if (eat("#")) value = productUpTo(value, hasNoDivisor);
        else return value;
      }
    }

    const value = sum();
    expect(tokens.length === 0, "only digits, + - * / ^ ! # and brackets are read");
    return value;
  }

  // ---- The conditions (sections 2 and 4)

  /** @type {Record<string, string>} */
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

  /**
   * Called at each bit of an exponent or a multiplier. A worker shows progress with it.
   * @type {() => void}
   */
  let onBit = () => {};

  /**
   * The bits of k, the highest first.
   * @type {(k: bigint) => Generator<boolean>}
   */
  function* bits(k) {
    for (const digit of k.toString(2)) {
      onBit();
      yield digit === "1";
    }
  }

  /** @type {(value: bigint, n: bigint) => bigint | null} */
  function inverse(value, n) {
    // Throughout, a ≡ u·value and b ≡ v·value.
    let [a, u, b, v] = [n, 0n, mod(value, n), 1n];
    while (b !== 0n) {
      const quotient = a / b;
      [a, u, b, v] = [b, v, a - quotient * b, u - quotient * v];
    }
    return a === 1n ? mod(u, n) : null;
  }

  /** @type {(value: bigint, n: bigint) => boolean} */
  function isInvertible(value, n) {
    let [a, b] = [n, mod(value, n)];
    while (b !== 0n) [a, b] = [b, a % b];
    return a === 1n;
  }

  /** @type {(base: bigint, exponent: bigint, n: bigint) => bigint} */
  function power(base, exponent, n) {
    const reduced = mod(base, n);
    let result = 1n;
    for (const bit of bits(exponent)) {
      result = (result * result) % n;
      if (bit) result = (result * reduced) % n;
    }
    return result;
  }

  /**
   * The greatest power of 2 that divides a positive number.
   * @type {(value: bigint) => bigint}
   */
  const evenPart = (value) => value & -value;

  /**
   * Whether next > (n^¼ + 1)². One above 4√n does, and its fourth power would be too long.
   * @type {(next: bigint, n: bigint) => boolean}
   */
  function exceedsSizeBound(next, n) {
    if (2 * bitLength(next) >= bitLength(n) + 6) return true;
    const u = next * next + 6n * next + 1n - n;
    return u > 0n && u * u > 16n * next * (next + 1n) ** 2n;
  }

  /**
   * The product of any integers modulo n.
   * @type {(n: bigint, ...factors: bigint[]) => bigint}
   */
  const times = (n, ...factors) => factors.reduce((all, one) => mod(all * (one % n), n), 1n);

  /**
   * Checks the cheap conditions, and gives N'.
   * @type {(n: bigint, step: Step) => bigint}
   */
  function nextNumber(n, { code, fields }) {
    const [t, c] = code < 4 ? fields : [code === 4 ? 2n : 0n, fields[0]];
    demand("modulus", n > 1n && n % 2n !== 0n && n % 3n !== 0n);
    demand("hasse", abs(t) <= n && t * t <= 4n * n);
    demand("cofactor", c > 0n && (n + 1n - t) % c === 0n);
    const next = (n + 1n - t) / c;
    demand("next-odd", next % 2n === 1n);
    demand("next-size", code < 4 ? exceedsSizeBound(next, n) : next > c);
    if (code < 2) demand("doublings", evenPart(c) >> fields[fields.length - 1] >= 2n);
    return next;
  }

  /** @type {(p: Jacobian, a: bigint, n: bigint) => Jacobian} */
  function double({ x, y, z }, a, n) {
    const yy = (y * y) % n;
    const zz = (z * z) % n;
    const m = (3n * x * x + a * ((zz * zz) % n)) % n;
    const s = (4n * x * yy) % n;
    const newX = (m * m - 2n * s) % n;
    return { x: newX, y: (m * (s - newX) - 8n * yy * yy) % n, z: (2n * y * z) % n };
  }

  /** @type {(p: Jacobian, other: Point, n: bigint) => Jacobian} */
  function add({ x, y, z }, other, n) {
    const zz = (z * z) % n;
    const h = (other.x * zz - x) % n;
    const r = (other.y * ((zz * z) % n) - y) % n;
    const hh = (h * h) % n;
    const hhh = (hh * h) % n;
    const xhh = (x * hh) % n;
    const newX = (r * r - hhh - 2n * xhh) % n;
    return { x: newX, y: (r * (xhh - newX) - y * hhh) % n, z: (h * z) % n };
  }

  /**
   * [k]p for k ≥ 1. If its Z is not invertible, the condition fails.
   * @type {(k: bigint, p: Point, a: bigint, n: bigint, condition: string) => Point}
   */
  function multiple(k, p, a, n, condition) {
    let sum = { ...p, z: 1n };
    const lowerBits = bits(k);
    lowerBits.next();
    for (const bit of lowerBits) {
      sum = double(sum, a, n);
      if (bit) sum = add(sum, p, n);
    }
    const overZ = inverse(sum.z, n);
    if (overZ === null) throw new NotProved(condition);
    return { x: times(n, sum.x, overZ, overZ), y: times(n, sum.y, overZ, overZ, overZ) };
  }

  /**
   * A and B.
   * @type {(j: bigint, n: bigint) => bigint[]}
   */
  function coefficients(j, n) {
    const k = 1728n - (j % n);
    return [times(n, 3n, j, k), times(n, 2n, j, k, k)];
  }

  /** @type {(link: Link) => void} */
  function checkCurve({ n, next, step: { code, fields } }) {
    const c = fields[1];
    const [A, B, T] = code % 2 === 0 ? [...coefficients(fields[2], n), fields[3]] : fields.slice(2);
    const L = times(n, T, T, T) + times(n, A, T) + (B % n);
    const [a, b] = [times(n, A, L, L), times(n, B, L, L, L)];
    demand("discriminant", isInvertible(times(n, 4n, a, a, a) + times(n, 27n, b, b), n));
    const k = code < 2 ? (c / evenPart(c)) << fields[fields.length - 1] : c;
    const q = multiple(k, { x: times(n, T, L), y: times(n, L, L) }, a, n, "point");
    demand("point", isInvertible(q.y, n));
    if (code < 2) {
      demand("psi-vanishes", multiple(next, q, a, n, "psi-invertible").y === 0n);
    } else {
      const { x, y } = multiple(next - 1n, q, a, n, "multiple-finite");
      demand("prime-order", x === q.x && y === n - q.y);
    }
  }

  /** @type {(top: bigint, bottom: bigint) => number} */
  function jacobi(top, bottom) {
    let [a, n, sign] = [mod(top, bottom), bottom, 1];
    while (a !== 0n) {
      for (; a % 2n === 0n; a /= 2n) {
        if (n % 8n === 3n || n % 8n === 5n) sign = -sign;
      }
      if (a % 4n === 3n && n % 4n === 3n) sign = -sign;
      [a, n] = [n % a, a];
    }
    return n === 1n ? sign : 0;
  }

  /**
   * V_k, as the trace of X^k = uX + v modulo X² − PX + Q.
   * @type {(k: bigint, P: bigint, Q: bigint, n: bigint) => bigint}
   */
  function lucas(k, P, Q, n) {
    let [u, v] = [0n, 1n];
    for (const bit of bits(k)) {
      [u, v] = [((P * u + 2n * v) * u) % n, (v * v - Q * ((u * u) % n)) % n];
      if (bit) [u, v] = [P * u + v, (-Q * u) % n];
    }
    return mod(P * u + 2n * v, n);
  }

  /**
   * Checks the costly conditions.
   * @type {(link: Link) => void}
   */
  function checkStep(link) {
    const { n, step } = link;
    if (step.code < 4) {
      checkCurve(link);
    } else if (step.code === 4) {
      const [c, B] = step.fields;
      demand("fermat", power(B, n - 1n, n) === 1n);
      demand("pocklington", isInvertible(power(B, c, n) - 1n, n));
    } else {
      const c = step.fields[0];
      const P = step.fields[1] % 2n === 0n ? 1n : 2n;
      const Q = step.fields[1] % n;
      demand("jacobi", jacobi(P * P - 4n * Q, n) === -1);
      demand("lucas-vanishes", lucas((n + 1n) / 2n, P, Q, n) === 0n);
      demand("lucas-invertible", isInvertible(lucas(c / 2n, P, Q, n), n));
    }
  }

  /**
   * Exact below 2^64.
   * @type {(n: bigint) => boolean}
   */
  function isSmallPrime(n) {
    const bases = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n];
    if (n < 2n || bases.includes(n)) return bases.includes(n);
    const d = (n - 1n) / evenPart(n - 1n);
    return bases.every((base) => {
      for (let exponent = d; exponent < n - 1n; exponent *= 2n) {
        if (power(base, exponent, n) === n - 1n) return true;
      }
      return power(base, d, n) === 1n;
    });
  }

  // ---- The chain

  /**
   * Gives "holds" or the condition that fails, and tells how many bits it has done on the way.
   * @typedef {(link: Link, onBits: (count: number) => void) => Promise<string>} Runner
   * Position 0 stands for the last number.
   * @typedef {{position: number, condition: string}} Failure
   * A certificate, and all that is known of it so far.
   * @typedef {object} Proof
   * @property {Certificate} certificate
   * @property {{digits: string, digest: string, name: string}} number
   * @property {number[]} sizes The bits of the N of each step.
   * @property {boolean} isComplete Whether the chain ends on a prime below 2^64.
   * @property {Set<number>} held The steps that have been checked.
   * @property {Failure} [failure]
   */

  /** @type {(link: Link) => string} */
  function outcomeOf(link) {
    try {
      checkStep(link);
      return "holds";
    } catch (error) {
      if (error instanceof NotProved) return error.message;
      throw error;
    }
  }

  /**
   * One at a time, since together the numbers can be far larger than the certificate.
   * @type {(n: bigint, steps: Step[]) => Generator<Link>}
   */
  function* links(n, steps) {
    for (const [index, step] of steps.entries()) {
      const next = nextNumber(n, step);
      yield { position: index + 1, n, next, step };
      n = next;
    }
  }

  /** @type {(n: bigint) => Proof["number"]} */
  function fingerprint(n) {
    const digits = n.toString();
    const digest = sha256(new TextEncoder().encode(digits));
    const ends = `${digits.slice(0, 20)}...${digits.slice(-20)}`;
    const name = `${ends} (${digits.length} digits, SHA-256 ${digest})`;
    return { digits, digest, name: digits.length > 40 ? name : digits };
  }

  /**
   * Reads a file, and checks the cheap conditions and the last number.
   * @type {(bytes: Uint8Array) => Promise<Proof>}
   */
  async function survey(bytes) {
    const certificate = await decode(bytes);
    const { n, steps } = certificate;
    needRoom(2 * bitLength(n) + 64);
    /** @type {Proof} */
    const proof = {
      certificate,
      number: fingerprint(n),
      sizes: [],
      isComplete: false,
      held: new Set(),
    };
    let [last, lastPause] = [n, Date.now()];
    try {
      for (const link of links(n, steps)) {
        proof.sizes.push(bitLength(link.n));
        last = link.next;
        // A long chain must not freeze the page.
        if (Date.now() > lastPause + 50) {
          await new Promise((resume) => setTimeout(resume));
          lastPause = Date.now();
        }
      }
    } catch (error) {
      if (!(error instanceof NotProved)) throw error;
      return { ...proof, failure: { position: proof.sizes.length + 1, condition: error.message } };
    }
    if (last >= 2n ** 64n) return proof;
    if (isSmallPrime(last)) return { ...proof, isComplete: true };
    return { ...proof, failure: { position: 0, condition: "last-prime" } };
  }

  /**
   * Checks the wanted steps, one on each runner at a time, until one fails.
   * @type {(proof: Proof, wanted: Set<number>, runners: Runner[],
   *   onShare: (position: number, share: number) => void) => Promise<void>}
   */
  async function checkSteps(proof, wanted, runners, onShare) {
    const queue = links(proof.certificate.n, proof.certificate.steps);
    /** @type {(run: Runner) => Promise<void>} */
    async function work(run) {
      while (!proof.failure) {
        const { done, value: link } = queue.next();
        if (done) return;
        const { position } = link;
        if (!wanted.has(position)) continue;
        const onBits = (/** @type {number} */ count) =>
          onShare(position, Math.min(1, count / proof.sizes[position - 1]));
        record(proof, position, await run(link, onBits));
        onShare(position, 1);
      }
    }
    await Promise.all(runners.map(work));
  }

  /** @type {(proof: Proof, position: number, outcome: string) => void} */
  function record(proof, position, outcome) {
    if (outcome === "holds") proof.held.add(position);
    else if (position < (proof.failure?.position ?? Infinity)) {
      proof.failure = { position, condition: outcome };
    }
  }

  /**
   * The one place that says so.
   * @type {(proof: Proof) => boolean}
   */
  const isPrime = ({ failure, isComplete, held, certificate }) =>
    !failure && isComplete && certificate.steps.every((_, index) => held.has(index + 1));

  /** @type {(proof: Proof) => Failure | undefined} */
  const failureOf = ({ failure, isComplete }) =>
    failure ?? (isComplete ? undefined : { position: 0, condition: "last-size" });

  // ---- The workers

  const NO_WORKER = "a worker did not start; the host must allow worker-src blob:";

  function serve() {
    self.onmessage = (/** @type {MessageEvent<Link>} */ { data: link }) => {
      let [count, lastReport] = [0, Date.now()];
      onBit = () => {
        count += 1;
        if (Date.now() > lastReport + 250) {
          self.postMessage(count);
          lastReport = Date.now();
        }
      };
      self.postMessage(outcomeOf(link));
    };
  }

  /**
   * A runner whose worker starts with its first step, and ends with the signal.
   * @type {(address: string, signal: AbortSignal) => Runner}
   */
  function workerRunner(address, signal) {
    /** @type {Worker | undefined} */
    let worker;
    signal.addEventListener("abort", () => worker?.terminate());
    return (link, onBits) =>
      new Promise((resolve, reject) => {
        signal.throwIfAborted();
        try {
          worker ??= new Worker(address);
        } catch {
          throw new Error(NO_WORKER);
        }
        worker.onmessage = ({ data }) => (typeof data === "number" ? onBits(data) : resolve(data));
        worker.onerror = (event) => reject(new Error(event.message || NO_WORKER));
        worker.postMessage(link);
      });
  }

  // ---- The page

  /** @type {(seconds: number) => string} */
  function roughly(seconds) {
    if (seconds < 100) return `${Math.ceil(seconds)} s`;
    if (seconds < 6000) return `${Math.round(seconds / 60)} minutes`;
    if (seconds < 200000) return `${Math.round(seconds / 3600)} hours`;
    return `${Math.round(seconds / 86400)} days`;
  }

  /** @type {(bits: number) => number} */
  function timeProduct(bits) {
    const [n, start] = [3n ** BigInt(Math.round(bits / Math.log2(3))), performance.now()];
    let count = 0;
    // The test of x keeps a compiler from dropping the products.
    for (let x = n / 5n; count === 0 || (x > 0n && performance.now() < start + 5); count++) {
      x = (x * x + 1n) % n;
    }
    return (performance.now() - start) / 1000 / count;
  }

  /** The seconds of a product modulo N in this browser, for an N of 2^index bits. */
  const productTimes = /** @type {number[]} */ ([]);

  /**
   * A step takes about 14 products for each bit, and their time is nearly quadratic.
   * @type {(bits: number) => number}
   */
  function secondsOfStep(bits) {
    const index = Math.min(17, Math.max(8, Math.round(Math.log2(bits))));
    // The best of several, since a browser has other work too.
    productTimes[index] ??= Math.min(...Array.from({ length: 4 }, () => timeProduct(2 ** index)));
    return 14 * bits * productTimes[index] * (bits / 2 ** index) ** 1.8;
  }

  /**
   * Such as "Steps 1 to 4 and 7 of 20 hold."
   * @type {(proof: Proof) => string}
   */
  function heldSteps({ held, certificate }) {
    const sorted = [...held].sort((one, other) => one - other);
    const lasts = sorted.filter((position) => !held.has(position + 1));
    const firsts = sorted.filter((position) => !held.has(position - 1));
    const runs = firsts.map((first, i) => (first < lasts[i] ? `${first} to ${lasts[i]}` : first));
    const which = `${runs.join(" and ")} of ${certificate.steps.length}`;
    if (held.size < 2) return held.size ? `Step ${which} holds.` : "No step has been checked yet.";
    return `Steps ${which} hold.`;
  }

  /** @type {(failure: Failure) => string} */
  function describe({ position, condition }) {
    const place = position ? `step ${position}` : "the last number";
    return `Not proved: ${place} fails the condition ${condition}. It asks that ${STATEMENTS[condition]}.`;
  }

  /** @type {(error: unknown) => [string, string]} */
  function refusal(error) {
    if (error instanceof NotProved) {
      return ["not-proved", describe({ position: error.position, condition: error.message })];
    }
    const start = error instanceof Malformed ? "Cannot read the certificate" : "No verdict";
    return ["error", `${start}: ${error instanceof Error ? error.message : error}.`];
  }

  /** @type {<T>(id: string, type: new () => T) => T} */
  function element(id, type) {
    const found = document.getElementById(id);
    if (found instanceof type) return found;
    throw new Error(`the page lacks ${id}`);
  }

  /** @type {(id: string, text: string) => HTMLElement} */
  const write = (id, text) => Object.assign(element(id, HTMLElement), { textContent: text });

  function startPage() {
    const checkButton = element("check", HTMLButtonElement);
    const stopButton = element("stop", HTMLButtonElement);
    const announced = element("announced", HTMLTextAreaElement);
    const bar = element("bar", HTMLProgressElement);
    const ends = ["first", "last"].map((id) => element(id, HTMLInputElement));
    const embedded = document.getElementById("certificate")?.textContent;
    const digestOfPage = document.body.dataset.numberSha256;
    const cores = navigator.hardwareConcurrency || 1;
    const workerText = `"use strict"; (${ecppVerifier})();`;
    const workerAddress = URL.createObjectURL(new Blob([workerText], { type: "text/javascript" }));

    /** @type {Proof | undefined} */
    let proof;
    /** The file that was chosen last, as it is read. */
    let loading = Promise.resolve();
    /** @type {AbortController | undefined} */
    let running;
    /**
     * How the last check ended: with all its steps, with a range, or early for this reason.
     * @type {"all" | "range" | {why: string} | undefined}
     */
    let ending;

    /** @type {(verdict: string, text: string) => void} */
    function show(verdict, text) {
      const status = write("verdict", text);
      status.dataset.verdict = verdict;
      status.hidden = !text;
      element("running", HTMLElement).hidden = !running;
    }

    /**
     * What the announced number is to that of the certificate, and the words for it.
     * @type {(proof: Proof) => ["none" | "same" | "other" | "unread", string]}
     */
    function comparison({ certificate }) {
      if (!announced.value.trim()) return ["none", ""];
      try {
        return evaluate(announced.value) === certificate.n
          ? ["same", "It is the same number as the announced one."]
          : ["other", "It is NOT the announced number."];
      } catch (error) {
        const why = error instanceof Error ? error.message : error;
        return ["unread", `The announced number cannot be read: ${why}.`];
      }
    }

    /**
     * It follows from what is known now, so it also follows a change of the announced number.
     * @type {(proof: Proof, relation: string, compared: string) => [string, string]}
     */
    function verdictOn(proof, relation, compared) {
      const { name, digest } = proof.number;
      const [failure, claim] = [failureOf(proof), `The claim is about ${name}. ${compared}`];
      const held = proof.held.size > 0 || ending ? `${heldSteps(proof)} ` : "";
      if (digestOfPage !== undefined && digest !== digestOfPage) {
        return [
          "not-proved",
          `Not proved: the certificate is for ${name}, not for the number of this page.`,
        ];
      }
      if (running)
        return ["running", `Checking… ${proof.isComplete ? "" : "The chain stops early."}`];
      if (proof.failure) return ["not-proved", `${describe(proof.failure)} ${claim}`];
      if (failure)
        return ["not-proved", `${describe(failure)} The chain stops early. ${held}${claim}`];
      if (ending === "range") return ["steps-hold", `Partly checked. ${held}${claim}`];
      if (ending !== "all" || !isPrime(proof)) {
        return typeof ending === "object" ? ["stopped", `${ending.why} ${held}`] : ["", ""];
      }
      if (relation === "other") {
        return [
          "not-proved",
          `Not proved: the proof holds for another number, ${name}. ${compared}`,
        ];
      }
      if (relation === "unread") return ["error", `No verdict yet. ${compared}`];
      return ["prime", `The proof holds. This number is prime: ${name}. ${compared}`];
    }

    /** @type {(proof: Proof) => number[]} */
    const openSteps = ({ sizes, held }) =>
      sizes.map((_, index) => index + 1).filter((position) => !held.has(position));

    function render() {
      const canGoOn = proof && proof.held.size > 0 && openSteps(proof).length > 0 && !running;
      const first = proof && canGoOn && !proof.failure && openSteps(proof)[0];
      checkButton.textContent = first ? `Go on from step ${first}` : "Check this proof";
      element("summary", HTMLElement).hidden = !proof;
      if (!proof) return;
      const [relation, compared] = comparison(proof);
      write("comparison", compared).dataset.relation = relation;
      show(...verdictOn(proof, relation, compared));
    }

    /** @type {(proof: Proof, fileName: string) => void} */
    function introduce({ number, certificate, sizes }, fileName) {
      const times = sizes.map(secondsOfStep);
      const seconds = Math.max(times[0] ?? 0, times.reduce((sum, time) => sum + time, 0) / cores);
      const count = certificate.steps.length;
      const time = seconds < 1 ? "under a second" : `about ${roughly(seconds)}`;
      write("file-name", fileName);
      write("number", number.name);
      write("steps", `${count}, which will take ${time} here`);
      write("all-digits", number.digits);
      ends.forEach((end, index) => (end.value = String(index ? count : 1)));
    }

    /** @type {(fileName: string, read: () => Promise<Uint8Array>) => Promise<void>} */
    async function load(fileName, read) {
      [proof, ending] = [undefined, undefined];
      render();
      show("running", "Reading…");
      try {
        proof = await survey(await read());
        introduce(proof, fileName);
        render();
      } catch (error) {
        show(...refusal(error));
      }
    }

    /** @type {(proof: Proof, steps: number[]) => (position: number, share: number) => void} */
    function progress({ sizes }, steps) {
      const time = (/** @type {number} */ position) => secondsOfStep(sizes[position - 1]);
      const [total, start] = [steps.reduce((sum, step) => sum + time(step), 0), Date.now()];
      let [done, shares] = [0, new Map()];
      bar.value = 0;
      write("time-left", "");
      return (position, share) => {
        done += (share - (shares.get(position) ?? 0)) * time(position);
        shares.set(position, share);
        // The start of the workers would spoil an early measurement.
        const elapsed = (Date.now() - start) / 1000;
        const pace = elapsed > 5 ? elapsed / done : 1 / Math.min(cores, steps.length);
        bar.value = done / total;
        const left = roughly(Math.max(0, total - done) * pace);
        write("time-left", `${Math.floor(100 * bar.value)}%, about ${left} left`);
      };
    }

    /** @type {(why: string) => void} */
    function stop(why) {
      running?.abort();
      [running, ending] = [undefined, { why }];
    }

    /** @type {(own: Proof, steps: number[], kind: "all" | "range") => Promise<void>} */
    async function run(own, steps, kind) {
      const controller = (running = new AbortController());
      const { signal } = controller;
      const runners = Array.from({ length: cores }, () => workerRunner(workerAddress, signal));
      write("notice", "");
      render();
      const outcome = await checkSteps(own, new Set(steps), runners, progress(own, steps)).then(
        () => kind,
        (error) => ({ why: refusal(error)[1] }),
      );
      if (signal.aborted) return;
      controller.abort();
      [running, ending] = [undefined, outcome];
      conclude();
    }

    function conclude() {
      // The button that had the focus is about to go.
      if (document.activeElement === stopButton) checkButton.focus();
      render();
      element("verdict", HTMLElement).scrollIntoView({ block: "nearest" });
    }

    /** Only Stop ends a check without asking. */
    function mayEndCheck() {
      if (running && !confirm("A check is running. End it?")) return false;
      if (running) stop("Stopped, with no verdict.");
      return true;
    }

    async function checkTheRest() {
      await loading;
      if (!proof) write("notice", "First choose a certificate that can be read.");
      if (!proof || running) return;
      if (ending === "all" && !proof.failure) proof.held.clear();
      await run(proof, openSteps(proof), "all");
    }

    /** @type {(file: File) => Promise<void>} */
    async function choose(file) {
      await loading;
      if (!mayEndCheck()) return;
      write("notice", "");
      loading = load(file.name, async () => {
        expect(file.size <= LONGEST_FILE, "limit file-size exceeded");
        return new Uint8Array(await file.arrayBuffer());
      });
      await loading;
      const isOfPage = digestOfPage === undefined || digestOfPage === proof?.number.digest;
      if (proof && !failureOf(proof) && isOfPage) await checkTheRest();
      else conclude();
    }

    checkButton.onclick = checkTheRest;
    announced.oninput = render;
    stopButton.onclick = () => {
      stop("Stopped, with no verdict.");
      conclude();
    };
    element("range", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      const [first, last] = ends.map((end) => end.valueAsNumber);
      const count = proof?.certificate.steps.length ?? 0;
      if (!proof || !(1 <= first && first <= last && last <= count)) {
        write("notice", `There is no such range among ${count} steps.`);
      } else if (mayEndCheck()) {
        run(
          proof,
          openSteps(proof).filter((step) => first <= step && step <= last),
          "range",
        );
      }
    };
    window.onbeforeunload = (event) => running && event.preventDefault();
    // Left to itself, a browser would open a dropped file in place of the page.
    document.ondragover = (event) => event.preventDefault();
    document.ondrop = (event) => {
      const files = event.dataTransfer?.files ?? [];
      if (event.target === announced && files.length === 0) return;
      event.preventDefault();
      if (files.length === 1) choose(files[0]);
      else write("notice", "Drop one file at a time.");
    };
    const fileInput = element("file", HTMLInputElement);
    fileInput.onchange = () => {
      const file = fileInput.files?.[0];
      // Otherwise the same name could not be chosen again.
      fileInput.value = "";
      if (file) choose(file);
    };
    if (embedded) {
      const bytes = async () => Uint8Array.from(atob(embedded), (byte) => byte.charCodeAt(0));
      loading = load("the copy in this page", bytes);
    }
    element("chooser", HTMLElement).hidden = Boolean(embedded);
    element("no-script", HTMLElement).hidden = true;
    element("checker", HTMLElement).hidden = false;
  }

  if ("document" in globalThis) startPage();
  if ("importScripts" in globalThis) serve();
  return { survey, checkSteps, outcomeOf, isPrime, failureOf, refusal };
}

ecppVerifier();
