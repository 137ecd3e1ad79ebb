// Tells the format of a file by its content, and reads the certificate with the right reader.

/** @import { Certificate } from "../mathematics.mjs" */
import { checkFileSize, expect, Malformed } from "../limits.mjs";
import { hex } from "../sha256.mjs";
import { gunzip, looksGzipped } from "./gzip.mjs";
import { looksNative, readNative } from "./native.mjs";
import { bareVector, parseDecimal, readPari, TRY_THE_PROGRAM } from "./pari.mjs";
import { looksLikePrimo, readPrimo } from "./primo.mjs";

/** Users may take these files for a certificate, so the message says what each file is. */
const OTHER_FILES = [
  { mark: /^\s*$/, what: "empty; the download may have failed" },
  { mark: /^\s*<(!doctype|html)/i, what: "a web page; download the certificate that it links to" },
  { mark: /^(PK\W\W|7z|Rar!|BZh|.7zXZ|\(.\/)|^[^]{257}ustar/, what: "an archive; unpack it first" },
  { mark: /^ECPPCKPT/, what: "a checkpoint of an unfinished proof" },
  {
    mark: /\[MPU - /i,
    what: "a certificate of Math::Prime::Util, which the program ecpp-verify checks",
  },
  {
    mark: /\[PRIMO - Certification/i,
    what: "Primo's report; the certificate is the .out file beside it",
  },
  { mark: /^\s*\[Candidate\]/im, what: "an input file of Primo, with a number and no proof" },
  {
    mark: /^\s*\[1\]\s*N\s*=/m,
    what: 'the prose of PARI/GP; save the vector, with write("FILE", c)',
  },
  {
    mark: /^[^[]*\[\s*\d+\s*,\s*\[/,
    what: "an N−1 proof of PARI/GP, a kind that we do not check; primecert(N) makes one that we do",
  },
  { mark: /Coqprime/, what: "a proof for Coq, which coqc checks" },
  { mark: /^\s*\{\s*"/, what: "JSON; use the certificate that it was made from" },
];

/** The marks stand near the start of a file, so the patterns need not search the rest. */
const CHARACTERS_WITH_MARKS = 4096;

/**
 * Decodes UTF-16 if the text starts with its byte order mark, and otherwise UTF-8.
 * @type {(bytes: Uint8Array) => string}
 */
function decodeText(bytes) {
  const byteOrderMark = hex(bytes.subarray(0, 2));
  const encoding = { fffe: "utf-16le", feff: "utf-16be" }[byteOrderMark] ?? "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

/** @type {(text: string) => string} */
function whyUnreadable(text) {
  const start = text.slice(0, CHARACTERS_WITH_MARKS);
  const other = OTHER_FILES.find(({ mark }) => mark.test(start));
  if (other) return `this file is ${other.what}`;
  return `it is not ours, Primo's or PARI/GP's${TRY_THE_PROGRAM}`;
}

/**
 * A file that ends within a line can fail in many ways, of which none would name the real cause.
 * @type {(text: string) => Certificate}
 */
function readWholePrimo(text) {
  try {
    return readPrimo(text);
  } catch (error) {
    if (!(error instanceof Malformed) || /[\r\n]\s*$/.test(text.slice(-CHARACTERS_WITH_MARKS))) {
      throw error;
    }
    throw new Malformed(`the file ends within a line, so it may be cut short (${error.message})`);
  }
}

/** @type {(file: Uint8Array) => Promise<Certificate>} */
export async function readCertificate(file) {
  checkFileSize(file.length);
  const bytes = looksGzipped(file) ? await gunzip(file) : file;
  if (looksNative(bytes)) return readNative(bytes);

  const text = decodeText(bytes);
  if (looksLikePrimo(text)) return readWholePrimo(text);
  const vector = bareVector(text);
  if (vector.startsWith("[[")) return readPari(vector);
  // PARI/GP's certificate for a prime below 2^64 is the number alone.
  if (/^\d[\d\s]*$/.test(vector)) {
    const isSmall = /^\d{1,20}$/.test(vector) && BigInt(vector) < 2n ** 64n;
    expect(isSmall, "this file is a bare number or a list, with no proof");
    return { n: parseDecimal(vector), steps: [] };
  }
  throw new Malformed(whyUnreadable(text));
}
