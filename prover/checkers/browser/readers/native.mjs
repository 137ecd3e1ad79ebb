// Reads a native certificate: a header, a body in CBOR and a digest (SPEC.md, section 1).

/** @import { Certificate, Step } from "../mathematics.mjs" */
import {
  expect,
  MOST_INTEGER_BITS,
  MOST_STEPS,
  MOST_TEXT_BYTES,
  parseNatural,
  withinLimit,
} from "../limits.mjs";
import { hex, sha256 } from "../sha256.mjs";

/** The header is the magic and the version 1, here in hexadecimal. */
const NATIVE_HEADER = "89454350500d0a1a0001";
const HEADER_BYTES = 10;
const DIGEST_BYTES = 32;

/** The body uses these types of CBOR. */
const CBOR = { code: 0, bytes: 2, text: 3, array: 4 };

/** A step of each code from 0 to 5 has so many integers. */
const FIELD_COUNTS = [5, 6, 4, 5, 2, 2];

/** The part of the body that has not been read yet. */
class BodyReader {
  /** @param {Uint8Array} body */
  constructor(body) {
    this.rest = body;
  }

  /** @param {number} length */
  take(length) {
    expect(length <= this.rest.length, "the body ends early");
    const taken = this.rest.subarray(0, length);
    this.rest = this.rest.subarray(length);
    return taken;
  }

  /**
   * Reads the head of an item of this type, and returns its argument.
   * @param {number} type
   * @param {number} largest The greatest argument that is allowed.
   */
  head(type, largest) {
    const [first] = this.take(1);
    const s = first % 32;
    expect(first >> 5 === type && s < 28, "an item of the wrong type");
    let argument = s;
    if (s >= 24) {
      // The argument is in the next 1, 2, 4 or 8 bytes, and must need that many.
      const length = [1, 2, 4, 8][s - 24];
      const least = [24, 2 ** 8, 2 ** 16, 2 ** 32][s - 24];
      argument = Number("0x" + hex(this.take(length)));
      expect(argument >= least, "a head that is longer than it need be");
    }
    expect(argument <= largest, "a length or a code that is too large");
    return argument;
  }

  /** Reads an integer in two's complement. */
  integer() {
    // The sign can take one more byte.
    const bytes = this.take(this.head(CBOR.bytes, MOST_INTEGER_BITS / 8 + 1));
    if (bytes.length === 0) return 0n;
    const value = BigInt.asIntN(8 * bytes.length, parseNatural(hex(bytes), 16));
    const fitsFewerBytes = BigInt.asIntN(8 * bytes.length - 8, value) === value;
    expect(!fitsFewerBytes, "an integer that is longer than it need be");
    return withinLimit(value);
  }

  step() {
    // The first item of the array is the code.
    const count = this.head(CBOR.array, 1 + Math.max(...FIELD_COUNTS)) - 1;
    const code = this.head(CBOR.code, FIELD_COUNTS.length - 1);
    expect(count === FIELD_COUNTS[code], "a step with the wrong number of fields");
    const fields = Array.from({ length: count }, () => this.integer());
    const step = nativeStep(code, fields);
    expect(step.c >= 0n, "a negative cofactor");
    if (step.kind === "even-order") {
      expect(step.e >= 0n && step.e < 2n ** 64n, "a count of doublings out of range");
    }
    return step;
  }
}

/**
 * Gives the fields their names, by the table of steps in SPEC.md.
 * @type {(code: number, fields: bigint[]) => Step}
 */
function nativeStep(code, fields) {
  switch (code) {
    case 0: {
      const [t, c, j, T, e] = fields;
      return { kind: "even-order", t, c, curve: { j }, T, e };
    }
    case 1: {
      const [t, c, A, B, T, e] = fields;
      return { kind: "even-order", t, c, curve: { A, B }, T, e };
    }
    case 2: {
      const [t, c, j, T] = fields;
      return { kind: "prime-order", t, c, curve: { j }, T };
    }
    case 3: {
      const [t, c, A, B, T] = fields;
      return { kind: "prime-order", t, c, curve: { A, B }, T };
    }
    case 4: {
      const [c, B] = fields;
      return { kind: "n-minus-1", c, B };
    }
    default: {
      const [c, Q] = fields;
      return { kind: "n-plus-1", c, Q };
    }
  }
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
 * Tells whether a file starts with the byte 0x89 and the letters ECPP.
 * @type {(bytes: Uint8Array) => boolean}
 */
export function looksNative(bytes) {
  return bytes.length >= 5 && NATIVE_HEADER.startsWith(hex(bytes.subarray(0, 5)));
}

/** @type {(bytes: Uint8Array) => Certificate} */
export function readNative(bytes) {
  expect(bytes.length > HEADER_BYTES + DIGEST_BYTES, "the file is cut short");
  const header = hex(bytes.subarray(0, HEADER_BYTES));
  expect(header === NATIVE_HEADER, "this native certificate is not of version 1");
  const isIntact = sha256(bytes.subarray(0, -DIGEST_BYTES)) === hex(bytes.subarray(-DIGEST_BYTES));
  expect(isIntact, "the file is damaged or cut short: its digest is wrong");

  // The body is the array [label, N, [step, …]].
  const body = new BodyReader(bytes.subarray(HEADER_BYTES, -DIGEST_BYTES));
  expect(body.head(CBOR.array, 3) === 3, "the body has too few items");
  const label = body.take(body.head(CBOR.text, MOST_TEXT_BYTES));
  expect(isUtf8(label), "the label is not UTF-8");
  const n = body.integer();
  expect(n >= 0n, "a negative N");
  const count = body.head(CBOR.array, MOST_STEPS);
  const steps = Array.from({ length: count }, () => body.step());
  expect(body.rest.length === 0, "trailing bytes");
  return { n, steps };
}
