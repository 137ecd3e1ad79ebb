// Runs the page's script without a browser, and prints for each file what the Python verifier does.

import { readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";

const script = readFileSync(
  new URL("../../prover/checkers/ecpp_verify.js", import.meta.url),
  "utf8",
);
const { survey, checkSteps, outcomeOf, isPrime, failureOf, refusal } = runInThisContext(script);

async function verdict(bytes) {
  const proof = await survey(bytes);
  const steps = new Set(proof.sizes.map((_, index) => index + 1));
  await checkSteps(proof, steps, [async (link) => outcomeOf(link)], () => {});
  if (isPrime(proof)) return `prime: SHA-256 ${proof.number.digest}`;
  return `not proved: ${failureOf(proof).condition}`;
}

for (const file of process.argv.slice(2)) {
  const line = await verdict(readFileSync(file)).catch((error) => {
    const [kind, text] = refusal(error);
    if (text.startsWith("No verdict")) throw error;
    return kind === "error" ? `error: ${text}` : `not proved: ${error.message}`;
  });
  console.log(`${file}: ${line}`);
}
