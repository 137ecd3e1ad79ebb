// The tools for the tests of the pages: the browsers, a server, and the ways to work a page.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join, resolve } from "node:path";
import { after, before, describe } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const fixture = (name) => join(root, "fixtures", name);
export const scratch = mkdtempSync(join(tmpdir(), "ecpp-pages-"));
const program = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/ecpp-cert");
export const cert = (...words) =>
  execFileSync(program, words, { cwd: scratch, stdio: "pipe", maxBuffer: 2 ** 26 });

/** This server serves the scratch folder, with the query's `policy` as a header. */
const server = createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url, "http://localhost");
  const policy = searchParams.get("policy");
  if (policy) response.setHeader("Content-Security-Policy", policy);
  const type = { ".html": "text/html", ".js": "text/javascript" }[extname(pathname)];
  if (!type) return response.writeHead(204).end();
  response.setHeader("Content-Type", type).end(readFileSync(join(scratch, pathname)));
});
await once(server.listen(0, "127.0.0.1").unref(), "listening");
process.on("exit", () => rmSync(scratch, { recursive: true }));

export const onDisk = (file) => pathToFileURL(resolve(scratch, file)).href;
export const served = (file, policy = "") =>
  `http://127.0.0.1:${server.address().port}/${file}?${new URLSearchParams({ policy })}`;

const BROWSERS = {
  Chromium: {
    commands: process.env.CHROMIUM ?? "chromium",
    browser: "chrome",
    // Chromium does not start as root otherwise.
    args: process.getuid?.() === 0 ? ["--no-sandbox"] : [],
  },
  Firefox: { commands: process.env.FIREFOX ?? "firefox-esr firefox", browser: "firefox" },
};

/** `define` gets a function that opens an address for a test, and the browser's name. */
export function inEachBrowser(define) {
  for (const [name, { commands, ...options }] of Object.entries(BROWSERS)) {
    describe(name, () => {
      let browser;
      before(async () => {
        const find = `for name in ${commands}; do command -v "$name" && exit; done`;
        const executablePath = execFileSync("sh", ["-c", find], { encoding: "utf8" }).trim();
        browser = await puppeteer.launch({ executablePath, protocolTimeout: 900_000, ...options });
      });
      after(() => browser?.close());
      define((t, address) => open(browser, t, address), name);
    });
  }
}

/** Opens a page. The test fails if the page throws, or asks for anything but itself and its script. */
async function open(browser, t, address) {
  const page = await browser.newPage();
  page.setDefaultTimeout(300_000);
  const faults = [];
  // Firefox reports what a policy has blocked as an error of the page.
  page.on("pageerror", ({ message }) => {
    if (!/Security.Policy/.test(message)) faults.push(message);
  });
  page.on("request", (request) => {
    const isOwn = [address, new URL("check.js", address).href].includes(request.url());
    if (!isOwn && !/^(file|blob|data):|favicon/.test(request.url())) faults.push(request.url());
  });
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(address);
  return page;
}

export const textOf = (page, selector) => page.$eval(selector, (element) => element.textContent);
export const isShown = (page, selector) => page.$eval(selector, (each) => each.checkVisibility());

/** Waits until the text of an element matches, and returns that text. */
export async function until(page, selector, pattern) {
  const matches = (selector, source) =>
    new RegExp(source).test(document.querySelector(selector).textContent);
  await page.waitForFunction(matches, { polling: 20 }, selector, pattern.source);
  return textOf(page, selector);
}

/** Returns the verdict that follows an action. */
export async function verdictAfter(page, action) {
  await page.waitForSelector("#verdict:not([data-verdict=running])");
  await page.$eval("#verdict", (verdict) => (verdict.textContent = ""));
  await action();
  return until(page, "#verdict", /^(?!Reading|Checking)./);
}

export const check = (page) => verdictAfter(page, () => page.click("#check"));

export async function submitRange(page, first, last) {
  await page.$eval("#some-steps", (details) => (details.open = true));
  await page.$eval("#first", (input, value) => (input.value = value), first);
  await page.$eval("#last", (input, value) => (input.value = value), last);
  await page.click("#range button");
}

export const checkRange = (page, first, last) =>
  verdictAfter(page, () => submitRange(page, first, last));

export const pick = async (page, path) => (await page.$("#file")).uploadFile(path);

export const announce = (page, text) =>
  page.$eval(
    "#announced",
    (field, value) => Object.assign(field, { value }).dispatchEvent(new Event("input")),
    text,
  );

/** Drops files with these contents on the page, or a text if there are none. */
export function drop(page, ...files) {
  const dropContents = (contents) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.setData("text/plain", "some text");
    for (const bytes of contents) dataTransfer.items.add(new File([Uint8Array.from(bytes)], "p"));
    // Firefox leaves the files out of an event that a script has made.
    const event = Object.assign(new Event("drop", { bubbles: true }), { dataTransfer });
    setTimeout(() => document.body.dispatchEvent(event));
  };
  return page.evaluate(
    dropContents,
    files.map((bytes) => [...bytes]),
  );
}
