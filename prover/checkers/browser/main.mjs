// Starts the verifier for primality certificates, which needs no other script and no network.
//
// A page on file:// cannot load modules. So the prover's `src/publish/page/scripts.rs` joins those
// of this folder into one function, which ends by calling `start` with its own text. The page
// starts its workers from that text.
//
// The joining drops the imports and the word "export", and all modules then have one scope. So no
// two of them may define the same name, and an import may not rename anything.

import { startPage } from "./page/controls.mjs";
import { serveAsWorker } from "./workers.mjs";

/** @type {(script: string) => void} */
export function start(script) {
  if ("document" in globalThis) startPage(script);
  if ("importScripts" in globalThis) serveAsWorker();
}
