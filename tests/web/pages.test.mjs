// Drives the pages in Chromium. `cargo test --workspace` builds the ecpp-cert that writes them.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const fixture = (name) => join(root, "fixtures", name);
const scratch = mkdtempSync(join(tmpdir(), "ecpp-pages-"));
const program = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/ecpp-cert");
const cert = (...words) => execFileSync(program, words, { cwd: scratch, stdio: "pipe" });
const sha256 = (bytes) => createHash("sha256").update(bytes).digest();

const VALID = fixture("released/version-1.ecpp");
const NAMED = `(100 digits, SHA-256 ${sha256(String(10n ** 99n + 289n)).toString("hex")})`;
const MARKUP = `</script><img src=x onerror="document.title='hacked'"><b>&amp;`;

/** The valid certificate after a change, with a right digest. */
function changed(change) {
  const body = change(Buffer.from(readFileSync(VALID).subarray(0, -32)));
  return Buffer.concat([body, sha256(body)]);
}

/** Its first j-invariant is wrong, so only the arithmetic on the curve can tell. */
const forged = changed((body) => {
  const { j } = JSON.parse(cert("convert", VALID, "--to=json")).steps[0];
  const lowBytes = Buffer.from(BigInt.asUintN(64, BigInt(j)).toString(16).padStart(16, "0"), "hex");
  body[body.indexOf(lowBytes)] ^= 1;
  return body;
});

let browser;
before(async () => {
  const found = () =>
    execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? found() });
  cert("publish", VALID, "-o", "site");
});
after(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

/** Opens a file. The test fails if the page reports an error or reaches for the network. */
async function open(t, file, options = {}) {
  const page = await browser.newPage(options);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => faults.push(message.text()));
  page.on(
    "request",
    (request) => /^(file|blob):/.test(request.url()) || faults.push(request.url()),
  );
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(pathToFileURL(resolve(scratch, file)).href);
  return page;
}

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

async function verdict(page) {
  await page.waitForSelector("[role=status][data-verdict]:not([data-verdict=running])");
  return page.getByRole("status").textContent();
}

async function checkRange(page, first, last) {
  await page.locator("details").evaluate((details) => (details.open = true));
  await page.getByLabel("From step").fill(String(first));
  await page.getByLabel("to", { exact: true }).fill(String(last));
  await press(page, "Check these steps");
  return verdict(page);
}

async function drop(page, ...files) {
  await page.evaluate(
    (contents) => {
      const dataTransfer = new DataTransfer();
      contents.forEach((bytes) => dataTransfer.items.add(new File([Uint8Array.from(bytes)], "p")));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    files.map((bytes) => [...bytes]),
  );
}

/** The published page, with another certificate inside it or none. */
function tampered(bytes) {
  const page = readFileSync(join(scratch, "site/index.html"), "utf8");
  const content = bytes ? bytes.toString("base64") : "";
  writeFileSync(join(scratch, "tampered.html"), page.replace(/(?<=octet-stream">)[^<]+/, content));
  return "tampered.html";
}

test("the pages of publish and report check their own proof", async (t) => {
  cert("convert", VALID, "--to=primo", "-o", "primo.out");
  cert("report", "primo.out", "-o", "report.html");
  for (const file of ["site/index.html", "report.html"]) {
    const page = await open(t, file);
    await press(page, "Check this proof");
    const text = await verdict(page);
    assert.ok(text.includes("is prime") && text.includes(NAMED), text);
  }
});

test("a range of steps never says prime", async (t) => {
  const page = await open(t, "site/index.html");
  const count = await page.locator("tbody tr").count();
  for (const last of [3, count]) {
    const text = await checkRange(page, 1, last);
    assert.ok(text.includes(`steps 1 to ${last} of ${count} hold`) && !/prime/i.test(text), text);
  }
  assert.match(await checkRange(page, 2, count + 1), /no such range/);
  assert.match(await checkRange(page, 3, 2), /no such range/);
});

test("a page with a forged proof, or the proof of another number, says so", async (t) => {
  const page = await open(t, tampered(forged));
  await press(page, "Check this proof");
  assert.match(await verdict(page), /^Not proved: step 1 fails the condition psi-vanishes/);
  assert.match(await checkRange(page, 2, 4), /^Partly checked/);
  assert.match(await checkRange(page, 1, 1), /^Not proved/);

  const other = readFileSync(fixture("conformance/valid-worked-example.ecpp"));
  const otherPage = await open(t, tampered(other));
  await press(otherPage, "Check this proof");
  assert.match(await verdict(otherPage), /^Not proved: the certificate is for 1009 /);
});

test("a certificate can be dropped on each page that holds none", async (t) => {
  for (const file of [
    "site/check.html",
    join(root, "prover/checkers/check.html"),
    tampered(null),
  ]) {
    const page = await open(t, file);
    await press(page, "Check this proof");
    assert.match(await verdict(page), /choose a certificate/);
    await drop(page, readFileSync(VALID));
    assert.ok((await verdict(page)).includes(`is prime: 1${"0".repeat(19)}...`));
    await drop(page, forged);
    assert.match(await verdict(page), /^Not proved/);
    await drop(page, Buffer.from(MARKUP));
    assert.match(await verdict(page), /^Cannot read the certificate: not a native/);
    await drop(page, forged, forged);
    assert.match(await verdict(page), /one file at a time/);
  }
});

test("every native file of the conformance suite gets its verdict", async (t) => {
  const page = await open(t, "site/check.html");
  const rows = readFileSync(fixture("manifest.tsv"), "utf8").split("\n");
  const cases = rows.map((row) => row.split("\t")).filter(([file]) => file.endsWith(".ecpp"));
  assert.ok(cases.length > 70);
  for (const [file, status, reason] of cases) {
    await page.getByLabel("Certificate").setInputFiles(fixture(file));
    const wanted = ["This number is prime", `the condition ${reason}.`, "Cannot read"][status];
    const text = await verdict(page);
    assert.ok(text.includes(wanted), `${file}: ${text}`);
  }
});

test("a long check runs on all cores, shows the time left, and stops", async (t) => {
  const page = await open(t, "site/check.html");
  await page.getByLabel("Certificate").setInputFiles(fixture("large/3000-digits.ecpp"));
  await page.getByText(/\d+%, about \d+ \w+ left/).waitFor();
  const cores = await page.evaluate(() => navigator.hardwareConcurrency);
  while (page.workers().length < cores) await page.waitForEvent("worker");
  const ends = page.workers().map((worker) => new Promise((end) => worker.once("close", end)));
  await press(page, "Stop");
  await Promise.all(ends);
  assert.equal(await verdict(page), "Stopped, with no verdict.");
});

test("markup in a label, a file name and the credits stays text", async (t) => {
  const name = `${MARKUP.replace("/", "")}.ecpp`;
  // The label follows the header and the head of the body.
  const label = Buffer.concat([Buffer.from([0x78, MARKUP.length]), Buffer.from(MARKUP)]);
  const relabel = (body) => [body.subarray(0, 11), label, body.subarray(12 + (body[11] % 32))];
  writeFileSync(
    join(scratch, name),
    changed((body) => Buffer.concat(relabel(body))),
  );
  const credits = ["--prover", MARKUP, "--date", MARKUP, "--note", MARKUP];
  credits.push("--source", `https://example.org/"onclick="alert(1)"><b>`);
  cert("publish", name, "-o", "markup", ...credits);
  cert("report", name, "-o", "markup.html", ...credits);
  for (const file of ["markup/index.html", "markup.html"]) {
    const page = await open(t, file);
    assert.deepEqual(await page.locator("dd bdi").allTextContents(), [MARKUP, MARKUP, MARKUP]);
    assert.equal(await page.locator("img, b, [onclick]").count(), 0);
    const address = await page.locator("dd a").evaluate((link) => link.href);
    assert.deepEqual(readFileSync(new URL(address)), readFileSync(join(scratch, name)));
    await press(page, "Check this proof");
    assert.ok((await verdict(page)).includes(NAMED));
  }
});

test("the page is complete without scripts, and fits a phone", async (t) => {
  const viewport = { width: 360, height: 700 };
  const still = await open(t, "site/index.html", { javaScriptEnabled: false, viewport });
  assert.equal(await still.getByRole("button").count(), 0);
  assert.equal(await still.locator(".digits").textContent(), String(10n ** 99n + 289n));
  assert.ok(await still.getByRole("link", { name: "version-1.gp" }).isVisible());

  const page = await open(t, "site/index.html", { viewport, colorScheme: "dark" });
  await press(page, "Check this proof");
  await verdict(page);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), viewport.width);
});
