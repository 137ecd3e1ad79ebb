// Draws the whole page from one state. No element keeps anything of its own, so nothing that was
// true of an earlier file can stay behind.

/** @import { LoadedProof } from "../checking.mjs" */
/** @import { Announced, Ending, Status } from "./status.mjs" */
/** @import { Progress } from "./timing.mjs" */
import { openSteps } from "../checking.mjs";
import { isPrime } from "../mathematics.mjs";
import { compareAnnounced, statusOfProof } from "./status.mjs";
import { roughly } from "./timing.mjs";

/**
 * The present file, and all that has been done with it. A new file replaces the whole object.
 * @typedef {object} ChosenFile
 * @property {string} name
 * @property {LoadedProof} [loaded] This is missing while the file is read, and if it is refused.
 * @property {Status} [refusal]
 * @property {number} [seconds] A check of all steps is expected to take so long.
 * @property {{controller: AbortController, progress: Progress}} [check] The check that is running.
 * @property {Ending} [ending] How the last check has ended.
 */

/**
 * @typedef {object} State
 * @property {string | undefined} digestOfPage The SHA-256 of the number that the page is about.
 * @property {boolean} hasOwnCertificate Whether the page holds a copy of its certificate.
 * @property {ChosenFile | undefined} file
 * @property {Announced} announced
 * @property {string} notice Why the user's last action has had no effect.
 */

/** @type {<T>(id: string, type: new () => T) => T} */
export function element(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`the page lacks ${id}`);
}

/** @type {(id: string, text: string) => void} */
function setText(id, text) {
  // Writing the same text again would end a selection, and have a screen reader repeat it.
  const target = element(id, HTMLElement);
  if (target.textContent !== text) target.textContent = text;
}

/** @type {(id: string, isShown: boolean) => void} */
function setShown(id, isShown) {
  element(id, HTMLElement).hidden = !isShown;
}

/** @type {(file: ChosenFile | undefined) => string} */
function checkButtonText(file) {
  const proof = file?.loaded?.proof;
  if (!proof || proof.held.size === 0 || proof.failure || file.check) return "Check this proof";
  if (isPrime(proof)) return "Check it again";
  const [next] = openSteps(proof);
  return next ? `Go on from step ${next}` : "Check it again";
}

/** @type {(file: ChosenFile | undefined) => string} */
function stepsText(file) {
  if (!file?.loaded) return "";
  const seconds = file.seconds ?? 0;
  const time = seconds < 1 ? "under a second" : `about ${roughly(seconds)}`;
  return `${file.loaded.proof.certificate.steps.length}, which will take ${time} here`;
}

/** @type {(progress: Progress | undefined) => void} */
function drawProgress(progress) {
  const fraction = progress?.fractionDone() ?? 0;
  const percent = Math.floor(100 * fraction);
  setShown("running", Boolean(progress));
  element("bar", HTMLProgressElement).value = fraction;
  setText(
    "time-left",
    progress ? `${percent}%, about ${roughly(progress.secondsLeft())} left` : "",
  );
}

/** @type {(state: State) => void} */
export function draw({ digestOfPage, hasOwnCertificate, file, announced, notice }) {
  const loaded = file?.loaded;
  const comparison = compareAnnounced(announced, loaded?.proof.certificate.n);
  /** @type {Status} */
  let status = { kind: "", text: "" };
  if (file && loaded) {
    const isRunning = Boolean(file.check);
    status = statusOfProof(loaded, { digestOfPage, comparison, isRunning, ending: file.ending });
  } else if (file) {
    status = file.refusal ?? { kind: "running", text: "Reading…" };
  }

  setShown("no-script", false);
  setShown("checker", true);
  setShown("more", true);
  setShown("chooser", !hasOwnCertificate);
  setText("check", checkButtonText(file));
  drawProgress(file?.check?.progress);
  setShown("verdict", Boolean(status.text));
  setText("verdict", status.text);
  element("verdict", HTMLElement).dataset.verdict = status.kind;
  setShown("file-line", Boolean(file));
  setText("file-name", file?.name ?? "");
  setText("notice", notice);

  setText("comparison", comparison.text);
  element("comparison", HTMLElement).dataset.relation = comparison.relation;
  setShown("summary", Boolean(loaded));
  setText("number", loaded?.number.name ?? "");
  setText("steps", stepsText(file));
  setText("all-digits", loaded?.number.digits ?? "");
}
