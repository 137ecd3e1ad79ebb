// Runs the page's script without a browser, and prints for each file what the Python verifier does.

import { readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";

const script = readFileSync(
  new URL("../../prover/checkers/ecpp_verify.js", import.meta.url),
  "utf8",
);
const { check, outcomeOf } = runInThisContext(script);

for (const file of process.argv.slice(2)) {
  const runners = [async (link) => outcomeOf(link)];
  const { verdict, text } = await check(readFileSync(file), { runners });
  const line = {
    prime: () => `prime: ${text.match(/SHA-256 \w+/)}`,
    "not-proved": () => `not proved: ${text.match(/condition ([a-z-]+)/)[1]}`,
    error: () => `error: ${text}`,
  };
  console.log(`${file}: ${line[verdict]()}`);
}
