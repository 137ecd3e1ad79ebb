// Unpacks a gzip file (RFC 1952), which may have several members, and zeros behind the last.
//
// The browser's own decoder takes exactly one member, and does not tell where that ends. So each
// possible end is tried in turn, and the member's checksum confirms the right one.

import { checkFileSize, expect } from "../limits.mjs";

/** Each member starts with these bytes: the magic, and the method "deflate". */
const MEMBER_START = [0x1f, 0x8b, 0x08];

/** A member ends with a checksum and a length, and an empty one has this many zeros at its end. */
const MOST_ZEROS_IN_A_MEMBER = 9;

/**
 * The start of a member occurs by chance once in 16 MB. This bounds the work for a damaged file,
 * and leaves room for the largest.
 */
const MOST_WRONG_ENDS = 100;

/** @type {(bytes: Uint8Array) => boolean} */
export function looksGzipped(bytes) {
  return bytes[0] === MEMBER_START[0] && bytes[1] === MEMBER_START[1];
}

/**
 * Yields the places at which a member could end, in ascending order. Only zeros stand from `firstZero` on.
 * @type {(bytes: Uint8Array, firstZero: number) => Generator<number>}
 */
function* possibleEnds(bytes, firstZero) {
  for (let end = 1; end < firstZero; end++) {
    if (bytes[end] !== MEMBER_START[0]) continue;
    if (MEMBER_START.every((byte, offset) => bytes[end + offset] === byte)) yield end;
  }
  const last = Math.min(bytes.length, firstZero + MOST_ZEROS_IN_A_MEMBER);
  for (let end = firstZero; end <= last; end++) yield end;
}

/**
 * Returns the content of exactly one member, or undefined if the bytes are not that.
 * @type {(member: Uint8Array, sizeSoFar: number) => Promise<Blob | undefined>}
 */
async function unpackMember(member, sizeSoFar) {
  const stream = new Blob([member.slice()]).stream().pipeThrough(new DecompressionStream("gzip"));
  const reader = stream.getReader();
  const pieces = [];
  let size = sizeSoFar;
  for (;;) {
    const result = await reader.read().catch(() => undefined);
    if (!result) return undefined;
    if (result.done) return new Blob(pieces);
    size += result.value.length;
    checkFileSize(size);
    pieces.push(result.value);
  }
}

/** @type {(bytes: Uint8Array) => Promise<Uint8Array>} */
export async function gunzip(bytes) {
  let firstZero = bytes.length;
  while (bytes[firstZero - 1] === 0) firstZero -= 1;
  const contents = [];
  let size = 0;
  let start = 0;
  let wrongEnds = 0;
  for (const end of possibleEnds(bytes, firstZero)) {
    const content = await unpackMember(bytes.subarray(start, end), size);
    if (content) {
      contents.push(content);
      size += content.size;
      start = end;
    } else {
      wrongEnds += 1;
    }
    if (start >= firstZero || wrongEnds > MOST_WRONG_ENDS) break;
  }
  expect(start >= firstZero, "the gzip data is damaged or cut short");
  return new Uint8Array(await new Blob(contents).arrayBuffer());
}
