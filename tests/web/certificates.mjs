// The certificates that the tests of the pages use.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cert, fixture, scratch } from "./browsers.mjs";

export const sha256 = (bytes) => createHash("sha256").update(bytes).digest();

export const VALID = fixture("released/version-1.ecpp");
export const DIGITS = String(10n ** 99n + 289n);

/** Returns the valid certificate after a change, with a right digest. */
export function changed(change) {
  const body = change(Buffer.from(readFileSync(VALID).subarray(0, -32)));
  return Buffer.concat([body, sha256(body)]);
}

/** Returns the valid certificate with a wrong j-invariant, which only the arithmetic on the curve can tell. */
export function forgedAt(position) {
  const { j } = JSON.parse(cert("convert", VALID, "--to=json")).steps[position - 1];
  const lowBytes = Buffer.from(BigInt.asUintN(64, BigInt(j)).toString(16).padStart(16, "0"), "hex");
  return changed((body) => {
    body[body.indexOf(lowBytes)] ^= 1;
    return body;
  });
}

export const forged = forgedAt(1);

export function written(name, content) {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}
