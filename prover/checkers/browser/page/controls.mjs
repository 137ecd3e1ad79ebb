// Turns what the user does into changes of the page's state, and has the page drawn after each.

/** @import { Ending } from "./status.mjs" */
/** @import { ChosenFile, State } from "./view.mjs" */
import { checkSteps, loadProof, openSteps } from "../checking.mjs";
import { checkFileSize, Malformed } from "../limits.mjs";
import { failureOf } from "../mathematics.mjs";
import { addressOfScript, workerRunner } from "../workers.mjs";
import { belongsToPage, readAnnounced, statusOfError } from "./status.mjs";
import { Progress, secondsOfProof } from "./timing.mjs";
import { draw, element } from "./view.mjs";

const A_FOLDER = "this is a folder; choose one certificate in it";

/** @type {(file: File) => Promise<Uint8Array>} */
async function bytesOfFile(file) {
  checkFileSize(file.size);
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    throw new Malformed("it cannot be opened; it may be a folder, or may have been moved");
  }
}

/** @type {(base64: string) => Promise<Uint8Array>} */
async function bytesOfBase64(base64) {
  return Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
}

/** The page has at most one file, and runs at most one check at a time. */
class Controls {
  checkButton = element("check", HTMLButtonElement);
  stopButton = element("stop", HTMLButtonElement);
  announcedField = element("announced", HTMLTextAreaElement);
  firstStep = element("first", HTMLInputElement);
  lastStep = element("last", HTMLInputElement);
  fileInput = element("file", HTMLInputElement);
  cores = navigator.hardwareConcurrency || 1;
  /** This promise settles when the present file has been read. */
  reading = Promise.resolve();

  /**
   * @param {string} workerScript
   * @param {boolean} hasOwnCertificate
   */
  constructor(workerScript, hasOwnCertificate) {
    this.workerAddress = addressOfScript(workerScript);
    /** @type {State} */
    this.state = {
      digestOfPage: document.body.dataset.numberSha256,
      hasOwnCertificate,
      file: undefined,
      announced: readAnnounced(""),
      notice: "",
    };
  }

  redraw() {
    // A browser may fill the field in again after a reload, and send no event for that.
    const text = this.announcedField.value;
    if (text !== this.state.announced.text) this.state.announced = readAnnounced(text);
    draw(this.state);
  }

  /**
   * Says why an action has had no effect. The next action that has one takes the notice away.
   * @param {string} notice
   */
  refuse(notice) {
    this.state.notice = notice;
    this.redraw();
    element("notice", HTMLElement).scrollIntoView({ block: "nearest" });
  }

  /** Shows how things stand after a check or in place of one, and scrolls to the verdict. */
  conclude() {
    // The Stop button is about to be hidden, so it must not keep the focus.
    if (document.activeElement === this.stopButton) this.checkButton.focus();
    this.redraw();
    element("verdict", HTMLElement).scrollIntoView({ block: "nearest" });
  }

  // ---- Reading a file

  /**
   * Makes this the present file, and reads it.
   * @param {string} name
   * @param {() => Promise<Uint8Array>} readBytes
   * @returns {ChosenFile}
   */
  open(name, readBytes) {
    /** @type {ChosenFile} */
    const file = { name };
    this.state.file = file;
    this.state.notice = "";
    this.redraw();
    this.reading = this.read(file, readBytes);
    return file;
  }

  /**
   * @param {ChosenFile} file
   * @param {() => Promise<Uint8Array>} readBytes
   */
  async read(file, readBytes) {
    try {
      const loaded = await loadProof(await readBytes());
      file.seconds = secondsOfProof(loaded.proof, this.cores);
      file.loaded = loaded;
    } catch (error) {
      file.refusal = statusOfError(error);
    }
    if (file !== this.state.file) return;
    this.firstStep.value = "1";
    this.lastStep.value = String(file.loaded?.proof.certificate.steps.length ?? 1);
    this.redraw();
  }

  /**
   * Reads a file that the user has chosen, and checks it at once unless it cannot succeed.
   * @param {string} name
   * @param {() => Promise<Uint8Array>} readBytes
   */
  async choose(name, readBytes) {
    if (!this.endCheckWithConsent()) return;
    const file = this.open(name, readBytes);
    await this.reading;
    if (file !== this.state.file) return;
    const { loaded } = file;
    if (loaded && !failureOf(loaded.proof) && belongsToPage(loaded, this.state.digestOfPage)) {
      await this.checkTheRest();
    } else {
      this.conclude();
    }
  }

  // ---- Checking

  /**
   * Checks those steps of the present file that lie in this range and are not yet known to hold.
   * @param {number} first
   * @param {number} last
   * @param {"all" | "range"} kind
   */
  async check(first, last, kind) {
    const { file } = this.state;
    if (!file?.loaded) return;
    const { proof } = file.loaded;
    /** @type {(position: number) => boolean} */
    const isWanted = (position) => first <= position && position <= last;
    const positions = openSteps(proof).filter(isWanted);
    const progress = new Progress(proof, positions, [...proof.held].filter(isWanted), this.cores);
    const controller = new AbortController();
    const runners = Array.from({ length: this.cores }, () =>
      workerRunner(this.workerAddress, controller.signal),
    );
    file.check = { controller, progress };
    this.state.notice = "";
    this.redraw();

    /** @type {Ending} */
    let ending = { kind };
    try {
      await checkSteps(proof, positions, runners, (position, fraction) => {
        progress.note(position, fraction);
        this.redraw();
      });
    } catch (error) {
      ending = { kind: "early", reason: statusOfError(error).text };
    }
    // If the user has stopped this check, another may be running by now.
    if (controller.signal.aborted) return;
    this.endCheck(ending);
    this.conclude();
  }

  /** @param {Ending} ending */
  endCheck(ending) {
    const { file } = this.state;
    if (!file?.check) return;
    file.check.controller.abort();
    file.check = undefined;
    file.ending = ending;
    this.state.notice = "";
  }

  stopCheck() {
    this.endCheck({ kind: "early", reason: "Stopped, with no verdict." });
  }

  /** Only the Stop button ends a check without asking. Returns false if a check goes on running. */
  endCheckWithConsent() {
    if (!this.state.file?.check) return true;
    if (!confirm("A check is running. End it?")) return false;
    this.stopCheck();
    return true;
  }

  async checkTheRest() {
    await this.reading;
    const { file } = this.state;
    if (!file?.loaded) {
      this.refuse("First choose a certificate that can be read.");
      return;
    }
    if (file.check) return;
    const { proof } = file.loaded;
    // If no step is left to check, the button starts afresh.
    if (!proof.failure && openSteps(proof).length === 0) proof.held.clear();
    await this.check(1, Infinity, "all");
  }

  checkRange() {
    const first = this.firstStep.valueAsNumber;
    const last = this.lastStep.valueAsNumber;
    const count = this.state.file?.loaded?.proof.certificate.steps.length ?? 0;
    if (!(1 <= first && first <= last && last <= count)) {
      this.refuse(`There is no such range among ${count} steps.`);
    } else if (this.endCheckWithConsent()) {
      this.check(first, last, "range");
    }
  }

  // ---- Events

  /** @param {DragEvent} event */
  onDrop(event) {
    const files = event.dataTransfer?.files ?? [];
    // Text may be dropped into the field of the announced number.
    if (event.target === this.announcedField && files.length === 0) return;
    event.preventDefault();
    if (files.length !== 1) {
      this.refuse("Drop one file at a time.");
      return;
    }
    const file = files[0];
    const items = Array.from(event.dataTransfer?.items ?? []);
    const isFolder = items.some((item) => item.webkitGetAsEntry()?.isDirectory);
    this.choose(file.name, () =>
      isFolder ? Promise.reject(new Malformed(A_FOLDER)) : bytesOfFile(file),
    );
  }

  onFileInput() {
    const file = this.fileInput.files?.[0];
    // Unless the input is cleared, the same name cannot be chosen again.
    this.fileInput.value = "";
    if (file) this.choose(file.name, () => bytesOfFile(file));
  }

  listen() {
    this.checkButton.onclick = () => this.checkTheRest();
    this.stopButton.onclick = () => {
      this.stopCheck();
      this.conclude();
    };
    this.announcedField.oninput = () => this.redraw();
    this.fileInput.onchange = () => this.onFileInput();
    element("range", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      this.checkRange();
    };
    window.onpageshow = () => this.redraw();
    window.onbeforeunload = (event) => {
      if (this.state.file?.check) event.preventDefault();
    };
    // Left to itself, a browser would open a dropped file in place of the page.
    document.ondragover = (event) => event.preventDefault();
    document.ondrop = (event) => this.onDrop(event);
  }
}

/**
 * Brings the controls to life, and reads the certificate if the page holds one.
 * @type {(workerScript: string) => void}
 */
export function startPage(workerScript) {
  const embedded = document.getElementById("certificate")?.textContent;
  const controls = new Controls(workerScript, Boolean(embedded));
  controls.listen();
  controls.redraw();
  if (embedded) controls.open("the copy in this page", () => bytesOfBase64(embedded));
}
