// Holds the pages' reader of expressions against the table that the programs follow.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { evaluate } from "../../prover/checkers/browser/expressions/grammar.mjs";
import { Malformed } from "../../prover/checkers/browser/limits.mjs";

test("each text of the table has its value or is refused, and only searches are left out", () => {
  const table = readFileSync(new URL("../../fixtures/expressions.jsonl", import.meta.url), "utf8");
  const rows = table.trim().split("\n").map(JSON.parse);
  assert.ok(rows.length > 150);
  for (const { text, value, rounded } of rows) {
    if (/(next|prev|prec)prime/i.test(text)) {
      assert.throws(() => evaluate(text), /does not search for primes/, text);
    } else if (value === undefined || rounded) {
      assert.throws(() => evaluate(text), Malformed, text);
    } else {
      assert.equal(evaluate(text), BigInt(value), text);
    }
  }
});

test("only the lines of a plain number are joined", () => {
  assert.equal(evaluate("123\\\n456\r\n  789\n"), 123456789n);
  for (const text of ["2^52\n1-1", "10^317\\\n9", "123\\456", "123 456"]) {
    assert.throws(() => evaluate(text), Malformed, text);
  }
});
