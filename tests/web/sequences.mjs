// Plays a seeded sequence of actions on check.html. A model beside the page knows what is true of the
// present file, and after each action the page must show that and nothing else.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { announce, fixture, pick, submitRange } from "./browsers.mjs";
import { DIGITS, forgedAt, sha256, VALID, written } from "./certificates.mjs";

const ACTIONS_IN_A_SEQUENCE = 40;
const valid = readFileSync(VALID);

/** A file without `digits` cannot be read. `falseStep` is the one step that does not hold. */
const FILES = [
  { name: "valid.ecpp", bytes: valid, digits: DIGITS, steps: 15 },
  { name: "valid.gz", bytes: gzipSync(valid), digits: DIGITS, steps: 15 },
  { name: "forged-1.ecpp", bytes: forgedAt(1), digits: DIGITS, steps: 15, falseStep: 1 },
  { name: "forged-4.ecpp", bytes: forgedAt(4), digits: DIGITS, steps: 15, falseStep: 4 },
  {
    name: "small.ecpp",
    bytes: readFileSync(fixture("conformance/valid-worked-example.ecpp")),
    digits: "1009",
    steps: 1,
  },
  { name: "cut.ecpp", bytes: valid.subarray(0, 300) },
  { name: "empty.ecpp", bytes: Buffer.from("") },
].map((file) => ({ ...file, path: written(file.name, file.bytes) }));

/** An announcement with text and without `digits` cannot be read. */
const ANNOUNCEMENTS = [
  { text: "" },
  { text: "N = 10⁹⁹+289", digits: DIGITS },
  { text: "1009", digits: "1009" },
  { text: "M7", digits: "127" },
  { text: "10^9 9+289" },
];

/** Returns a function that draws integers from 0 to below its argument. */
function randomIntegers(seed) {
  let draws = 0;
  return (count) => sha256(`${seed} ${draws++}`).readUInt32BE() % count;
}

/** Runs in the page. While `isPaused` is set, no step reaches a worker, so a check cannot end. */
function allowPauses() {
  const send = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (claim) {
    if (!globalThis.isPaused) send.call(this, claim);
  };
  globalThis.confirm = () => true;
}

/** Runs in the page, and returns the text of each part, or "" if the part is hidden. */
function readPage() {
  const shown = {};
  for (const id of ["verdict", "file-name", "comparison", "number", "steps", "running"]) {
    const element = document.getElementById(id);
    shown[id] = element.checkVisibility() ? element.textContent.trim() : "";
  }
  shown.digits = document.getElementById("all-digits").textContent;
  shown.kind = document.getElementById("verdict").dataset.verdict;
  return shown;
}

/** Returns the steps that a verdict such as "Steps 1 to 4 and 7 of 20 hold" names. */
function stepsNamed(verdict) {
  const ranges = verdict.match(/Steps? ([\d toand]+) of \d+ holds?/)?.[1].split(" and ") ?? [];
  return ranges.flatMap((range) => {
    const [first, last = first] = range.split(" to ").map(Number);
    return positions(first, last);
  });
}

function positions(first, last) {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

class Model {
  file = undefined;
  announcement = ANNOUNCEMENTS[0];
  held = new Set();
  hasFailed = false;
  isRunning = false;

  open(file) {
    Object.assign(this, { file, held: new Set(), hasFailed: false, isRunning: false });
  }

  /** Notes a check of these steps. A paused check only ends at once if it has nothing to do. */
  check(first, last, isPaused) {
    const open = positions(first, last).filter((position) => !this.held.has(position));
    this.isRunning = isPaused && open.length > 0;
    if (this.isRunning) return;
    this.hasFailed ||= open.includes(this.file.falseStep);
    for (const position of open) this.held.add(position);
  }

  get isPrime() {
    return !this.hasFailed && this.held.size === this.file?.steps;
  }

  get relation() {
    const { text, digits } = this.announcement;
    if (text && !digits) return "unread";
    if (!digits || !this.file?.digits) return "none";
    return digits === this.file.digits ? "same" : "other";
  }

  assertTrue(shown) {
    const { file, relation, isRunning } = this;
    assert.equal(shown["file-name"], file?.name ?? "");
    assert.equal(shown.digits, file?.digits ?? "");
    assert.equal(shown.number.slice(0, 4), file?.digits?.slice(0, 4) ?? "");
    assert.equal(shown.steps.split(",")[0], String(file?.steps ?? ""));
    assert.equal(Boolean(shown.running), isRunning);
    const comparisons = {
      none: /^$/,
      same: /the same/,
      other: /NOT the/,
      unread: /cannot be read/,
    };
    assert.match(shown.comparison, comparisons[relation]);
    if (relation !== "same") assert.doesNotMatch(shown.verdict, /the same number/);
    assert.equal(/is prime/.test(shown.verdict), this.isPrime && relation !== "other");
    assert.equal(shown.kind === "prime", this.isPrime && ["none", "same"].includes(relation));

    if (!file) {
      assert.equal(shown.verdict, "");
    } else if (!file.digits) {
      assert.match(shown.verdict, /^Cannot read/);
    } else if (isRunning) {
      assert.match(shown.verdict, /^Checking/);
    } else if (this.hasFailed) {
      assert.ok(shown.verdict.startsWith(`Not proved: step ${file.falseStep} fails`));
    } else if (!this.isPrime) {
      assert.deepEqual(new Set(stepsNamed(shown.verdict)), this.held);
    }
  }
}

/** Does one random thing to the page and to the model, and returns its name. */
async function act(page, model, random) {
  const { file } = model;
  // After a failure, which of the other steps have been checked depends on the workers' timing.
  const canCheck = file?.digits && !model.hasFailed;
  const choices = ["file", "announce"];
  if (canCheck) choices.push("range", "range", model.isRunning ? "stop" : "button");
  if (model.isRunning) choices.push("stop");
  const action = choices[random(choices.length)];
  const isPaused = random(2) === 0;
  if (["file", "range", "button"].includes(action)) {
    await page.evaluate((value) => (globalThis.isPaused = value), isPaused);
  }

  if (action === "file") {
    const others = FILES.filter((other) => other !== file);
    model.open(others[random(others.length)]);
    await pick(page, model.file.path);
    if (model.file.digits) model.check(1, model.file.steps, isPaused);
  } else if (action === "announce") {
    model.announcement = ANNOUNCEMENTS[random(ANNOUNCEMENTS.length)];
    await announce(page, model.announcement.text);
  } else if (action === "range") {
    const first = random(2) === 0 ? 1 : 1 + random(file.steps);
    const last = random(2) === 0 ? file.steps : first + random(file.steps - first + 1);
    await submitRange(page, first, last);
    model.check(first, last, isPaused);
  } else if (action === "button") {
    if (model.isPrime) model.held.clear();
    await page.click("#check");
    model.check(1, file.steps, isPaused);
  } else {
    await page.click("#stop");
    model.isRunning = false;
  }
  return `${action} on ${model.file?.name}${isPaused ? ", paused" : ""}`;
}

/** Runs in the page. It is at rest if it has read the file, and runs a check only if that is paused. */
function isAtRest(name) {
  const verdict = document.getElementById("verdict").textContent;
  if (document.getElementById("file-name").textContent !== name) return false;
  return !/^Reading/.test(verdict) && (globalThis.isPaused || !/^Checking/.test(verdict));
}

export async function playSequence(page, seed) {
  const random = randomIntegers(seed);
  const model = new Model();
  const history = [];
  await page.evaluate(allowPauses);
  while (history.length < ACTIONS_IN_A_SEQUENCE) {
    history.push(await act(page, model, random));
    await page.waitForFunction(isAtRest, { polling: 20 }, model.file?.name ?? "");
    const shown = await page.evaluate(readPage);
    try {
      model.assertTrue(shown);
    } catch (cause) {
      throw new Error(`after ${history.join("; ")} it shows ${JSON.stringify(shown)}`, { cause });
    }
  }
}
