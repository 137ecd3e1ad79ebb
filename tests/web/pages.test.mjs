// Drives the pages in Chromium and Firefox. `cargo test --workspace` builds the ecpp-cert that
// writes them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  announce,
  cert,
  check,
  checkRange,
  drop,
  fixture,
  inEachBrowser,
  isShown,
  onDisk,
  pick,
  root,
  scratch,
  served,
  submitRange,
  textOf,
  until,
  verdictAfter,
} from "./browsers.mjs";
import { changed, DIGITS, forged, sha256, VALID, written } from "./certificates.mjs";
import { playSequence } from "./sequences.mjs";

const NAMED = `(100 digits, SHA-256 ${sha256(DIGITS).toString("hex")})`;
const IS_PRIME = /^The proof holds. This number is prime/;
const MARKUP = `</script><img src=x onerror="document.title='hacked'"><b>&amp;`;

/** Writes the published page, with another certificate inside it or none. */
function tampered(bytes) {
  const page = readFileSync(join(scratch, "site/index.html"), "utf8");
  const content = bytes ? bytes.toString("base64") : "";
  return onDisk(written("tampered.html", page.replace(/(?<=octet-stream">)[^<]+/, content)));
}

/** Writes the first steps of the long certificate, as PARI/GP's vector. */
function unfinished(count) {
  const steps = String(cert("convert", fixture("large/3000-digits.ecpp"), "--to=pari")).match(
    /\[\d+,[^[]*\[[^\]]*\]\]/g,
  );
  return written("unfinished.gp", `[${steps.slice(0, count).join(", ")}]`);
}

/** Runs in the page. No other step reaches a worker until `release()`, so the check cannot end. */
function holdUpAfterStepOne() {
  const send = Worker.prototype.postMessage;
  globalThis.release = () => (Worker.prototype.postMessage = send);
  Worker.prototype.postMessage = function (claim) {
    if (claim.position > 1) return;
    this.addEventListener("message", ({ data }) => (globalThis.hasStepOneHeld = data === "holds"));
    send.call(this, claim);
  };
}

cert("publish", VALID, "-o", "site");
cert("publish", VALID, fixture("conformance/valid-n-minus-1.ecpp"), "-o", "many");
cert("report", "site/version-1.out", "-o", "report.html");

/** This is the script that `publish` has joined from the modules. */
const SCRIPT = readFileSync(join(scratch, "site/check.html"), "utf8").match(
  /<script>([^]*)<\/script>/,
)[1];

inEachBrowser((open, browserName) => {
  test("the pages of publish and report check their own proof", async (t) => {
    for (const address of [
      onDisk("site/index.html"),
      onDisk("report.html"),
      served("site/index.html"),
    ]) {
      const page = await open(t, address);
      await until(page, "#steps", /^15, which will take/);
      const text = await check(page);
      assert.ok(IS_PRIME.test(text) && text.includes(NAMED), text);
    }
  });

  test("under a host's strict policy a page works, or says why not", async (t) => {
    const script = `script-src 'sha256-${sha256(SCRIPT).toString("base64")}'`;
    const withoutWorkers = `default-src 'none'; style-src 'unsafe-inline'; ${script}`;
    for (const file of ["site/index.html", "site/check.html"]) {
      const start = (page) =>
        file.endsWith("check.html") ? verdictAfter(page, () => pick(page, VALID)) : check(page);
      const page = await open(t, served(file, `${withoutWorkers}; worker-src blob:`));
      assert.match(await start(page), IS_PRIME);
      assert.equal(await isShown(page, "#no-script"), false);
      assert.match(
        await start(await open(t, served(file, withoutWorkers))),
        /^No verdict: .*worker-src blob:/,
      );
      const blocked = await open(t, served(file, "default-src 'self'"));
      assert.ok((await isShown(blocked, "#no-script")) && !(await isShown(blocked, "#check")));
    }
  });

  test("each page of a collection checks its proof with the shared script", async (t) => {
    for (const address of [onDisk("many/version-1.html"), served("many/version-1.html")]) {
      assert.ok((await check(await open(t, address))).includes(`prime: ${DIGITS.slice(0, 9)}`));
    }
  });

  for (const seed of [1, 2, 3, 4]) {
    test(`all that the page shows is true of the present file, in sequence ${seed}`, async (t) => {
      await playSequence(await open(t, onDisk("site/check.html")), `${browserName} ${seed}`);
    });
  }

  test("ranges of steps say prime only once they cover the chain", async (t) => {
    const page = await open(t, onDisk("site/index.html"));
    const text = await checkRange(page, 1, 3);
    assert.ok(text.includes("Steps 1 to 3 of 15 hold") && !/prime/i.test(text), text);
    assert.match(await checkRange(page, 4, 15), IS_PRIME);
    assert.match(await checkRange(page, 2, 2), IS_PRIME);
    await submitRange(page, 2, 16);
    await until(page, "#notice", /no such range/);
  });

  test("a page with a forged proof, or the proof of another number, says so", async (t) => {
    const page = await open(t, tampered(forged));
    assert.match(await checkRange(page, 2, 4), /^Partly checked/);
    assert.match(
      await check(page),
      /^Not proved: step 1 fails the condition psi-vanishes. It asks/,
    );
    const other = await open(
      t,
      tampered(readFileSync(fixture("conformance/valid-worked-example.ecpp"))),
    );
    assert.match(await check(other), /^Not proved: the certificate is for 1009,/);
  });

  test("any certificate can be dropped, and other files are named", async (t) => {
    const forms = ["ecpp", "out", "gp"].map((form) =>
      readFileSync(join(scratch, `site/version-1.${form}`)),
    );
    for (const address of [served("site/check.html"), onDisk("site/check.html"), tampered(null)]) {
      const page = await open(t, address);
      const dropped = (bytes) => verdictAfter(page, () => drop(page, bytes));
      await page.click("#check");
      await until(page, "#notice", /choose a certificate/);
      for (const bytes of [...forms, ...forms.map((form) => gzipSync(form))]) {
        assert.match(await dropped(bytes), IS_PRIME);
      }
      assert.match(await dropped(forged), /^Not proved/);
      assert.match(await dropped(Buffer.from("")), /empty/);
      assert.match(await dropped(Buffer.from("<!DOCTYPE html>")), /a web page/);
      assert.match(await dropped(gzipSync(forms[1]).subarray(0, 99)), /gzip data is damaged/);
      assert.match(await dropped(Buffer.from(MARKUP)), /^Cannot read .* ecpp-verify/);
      await drop(page, forged, forged);
      await until(page, "#notice", /one file at a time/);
    }
  });

  test("the template of check.html says how to get the working page", async (t) => {
    const page = await open(t, onDisk(join(root, "prover/checkers/check.html")));
    assert.ok((await isShown(page, "#no-script")) && !(await isShown(page, "#check")));
    assert.match(await textOf(page, "#no-script"), /ecpp-cert publish/);
  });

  test("every file of the conformance suite and each forgery gets its verdict", async (t) => {
    const page = await open(t, onDisk("site/check.html"));
    const rows = readFileSync(fixture("manifest.tsv"), "utf8").trim().split("\n").slice(1);
    assert.ok(rows.length > 80);
    for (const [file, status, reason] of rows.map((row) => row.split("\t"))) {
      const failure = file.endsWith(".ecpp") ? `the condition ${reason}.` : "Not proved";
      // Firefox cannot hold an integer at the limit.
      const isTooLong = browserName === "Firefox" && readFileSync(fixture(file)).length > 2 ** 16;
      const text = await verdictAfter(page, () => pick(page, fixture(file)));
      const verdict = ["This number is prime", failure, "Cannot read"][status];
      const wanted = file.includes("mpu") ? "Math::Prime::Util, which the program" : verdict;
      assert.ok(
        text.includes(wanted) || (isTooLong && /cannot hold.*ecpp-verify/.test(text)),
        `${file}: ${text}`,
      );
    }
  });

  test("a changed file is read again under the same name", async (t) => {
    const page = await open(t, onDisk("site/check.html"));
    const picked = (bytes) => verdictAfter(page, () => pick(page, written("same.ecpp", bytes)));
    assert.match(await picked(readFileSync(VALID)), IS_PRIME);
    assert.match(await picked(forged), /^Not proved/);
  });

  test("the verdict follows the announced number", async (t) => {
    const page = await open(t, onDisk("site/check.html"));
    await announce(page, "10^99 + 291");
    const other = await verdictAfter(page, () => pick(page, VALID));
    assert.ok(other.includes("NOT the announced") && !/is prime/.test(other), other);
    assert.equal(await textOf(page, "#all-digits"), DIGITS);
    const wrapped = `${DIGITS.slice(0, 60)}\\\n${DIGITS.slice(60)}`;
    for (const same of [wrapped, "10^3^2*10^90+(5!+7#)/3*2+69", "-[3-10^99]+292"]) {
      assert.match(
        await verdictAfter(page, () => announce(page, same)),
        /is prime.* the same number/,
      );
    }
    for (const wrong of [`${DIGITS.slice(0, 50)}1${DIGITS.slice(51)}`, "M127"]) {
      assert.doesNotMatch(await verdictAfter(page, () => announce(page, wrong)), /is prime/);
    }
    for (const unreadable of ["10^99+", "7/2", "9^9^9", "10^9\\9+289", "10^9 9+289"]) {
      const text = await verdictAfter(page, () => announce(page, unreadable));
      assert.match(text, /is prime.* NOT been compared/, unreadable);
    }
  });

  test("a refused file gets its true cause", async (t) => {
    const page = await open(t, onDisk("site/check.html"));
    const picked = (bytes) => verdictAfter(page, () => pick(page, written("given.txt", bytes)));
    for (const form of ["ecpp", "out", "gp"]) {
      const bytes = readFileSync(join(scratch, `site/version-1.${form}`));
      assert.match(await picked(bytes.subarray(0, 400)), /cut short/, form);
      assert.equal(await textOf(page, "#file-name"), "given.txt");
      const members = [bytes.subarray(0, 99), bytes.subarray(99)].map((part) => gzipSync(part));
      assert.match(await picked(Buffer.concat([...members, Buffer.alloc(9)])), IS_PRIME);
    }
    assert.match(await picked(readFileSync(fixture("inputs/pari-n-minus-1.gp"))), /N.1/);
    assert.match(await picked(DIGITS), /bare number/);
  });

  test("a chain that stops early is named before any check", async (t) => {
    const page = await open(t, onDisk("site/check.html"));
    assert.match(await verdictAfter(page, () => pick(page, unfinished(5))), /chain stops early/);
    assert.match(await textOf(page, "#steps"), /^5, which will take about/);
  });

  test("only Stop ends a long check without asking, and it goes on from there", async (t) => {
    const page = await open(t, onDisk("site/check.html"));
    await page.evaluate(holdUpAfterStepOne);
    await pick(page, VALID);
    await page.waitForFunction(() => globalThis.hasStepOneHeld);
    await until(page, "#time-left", /^\d+%, about \d+ s left/);
    const asked = new Promise((resolve) =>
      page.once("dialog", (dialog) => resolve(dialog.dismiss())),
    );
    await drop(page, forged);
    await asked;
    await page.click("#check");
    await submitRange(page, 3, 2);
    await drop(page);
    await until(page, "#notice", /one file at a time/);
    await page.click("#stop");
    await until(page, "#verdict", /^Stopped, with no verdict. Step 1 of 15 holds/);
    assert.equal(await textOf(page, "#check:focus"), "Go on from step 2");
    await page.evaluate(() => globalThis.release());
    assert.match(await check(page), IS_PRIME);
  });

  test("markup in a label, a file name and the credits stays text", async (t) => {
    const name = `${MARKUP.replace("/", "")}.ecpp`;
    // The label follows the header and the head of the body.
    const label = Buffer.concat([Buffer.from([0x78, MARKUP.length]), Buffer.from(MARKUP)]);
    const relabel = (body) => [body.subarray(0, 11), label, body.subarray(12 + (body[11] % 32))];
    written(
      name,
      changed((body) => Buffer.concat(relabel(body))),
    );
    const credits = ["--title", "--prover", "--date", "--note"].flatMap((flag) => [flag, MARKUP]);
    credits.push("--force", "--source", `https://example.org/"onclick="alert(1)"><b>`);
    cert("publish", name, "-o", "markup", ...credits);
    cert("report", name, "-o", "markup.html", ...credits);
    for (const file of ["markup/index.html", "markup.html"]) {
      const page = await open(t, onDisk(file));
      const texts = await page.$$eval("bdi:not([id])", (all) =>
        all.map((each) => each.textContent),
      );
      assert.deepEqual(texts, [MARKUP, MARKUP, MARKUP, MARKUP]);
      assert.equal((await page.$$("img, b, [onclick]")).length, 0);
      const address = await page.$eval("dd a[download]", (link) => link.href);
      assert.deepEqual(readFileSync(new URL(address)), readFileSync(join(scratch, name)));
      assert.ok((await check(page)).includes(NAMED));
    }
  });

  if (browserName === "Firefox") {
    test("the arithmetic has room for a step of 110,000 digits, and says where it has none", async (t) => {
      const page = await open(t, onDisk("site/check.html"));
      // The page's own policy would forbid the evaluation.
      await page.goto("about:blank");
      const mathematics = readFileSync(
        join(root, "prover/checkers/browser/mathematics.mjs"),
        "utf8",
      );
      const result = await page.evaluate(`(() => {
        ${mathematics.replace(/^export /gm, "")}
        const n = 10n ** 109999n + 3n;
        const long = 7n ** 130000n;
        const step = { kind: "even-order", t: 0n, c: 2n, curve: { j: long }, T: long + 1n, e: 0n };
        return checkCostlyConditions({ position: 1, n, next: 5n, step });
      })()`);
      assert.equal(result, "psi-vanishes");
      const vast = written("vast.gp", `[[1${"0".repeat(200_000)}3, 0, 2, 0, [0, 0]]]`);
      const other = await open(t, onDisk("site/check.html"));
      assert.match(await verdictAfter(other, () => pick(other, vast)), /cannot hold.*ecpp-verify/);
    });
  }

  test("the page of a run shows its age, and an old one does not pass for live", async (t) => {
    const html = String(cert("report", fixture("released/version-5.checkpoint")));
    const fresh = await open(t, onDisk(written("fresh.html", html)));
    assert.match(await textOf(fresh, "#seen"), /^stopped since/);
    assert.match(await textOf(fresh, "#age"), /minutes? ago/);
    assert.ok(!(await isShown(fresh, "#outdated")));

    const threeDaysAgo = Math.floor(Date.now() / 1000) - 3 * 86400;
    const aged = html.replace(/data-written="\d+"/, `data-written="${threeDaysAgo}"`);
    const old = await open(t, onDisk(written("old.html", aged)));
    assert.equal(await textOf(old, "#age"), ", 3 days ago");
    assert.ok(await isShown(old, "#outdated"));
  });

  if (browserName === "Chromium") {
    test("each page has its verdict on a phone's first screen, and in print", async (t) => {
      for (const file of ["site/index.html", "site/check.html", "many/version-1.html"]) {
        const page = await open(t, onDisk(file));
        await page.setViewport({ width: 360, height: 640 });
        await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "dark" }]);
        await verdictAfter(page, () => drop(page, readFileSync(VALID)));
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
        for (const selector of ["#check", "#verdict"]) {
          const bottom = (each) => each.getBoundingClientRect().bottom + window.scrollY;
          assert.ok((await page.$eval(selector, bottom)) <= 640, `${selector} of ${file}`);
        }
        await page.emulateMediaType("print");
        assert.ok((await isShown(page, "#verdict")) && !(await isShown(page, "#check")));
      }
    });

    test("the published page is complete without scripts", async (t) => {
      const page = await open(t, onDisk("site/index.html"));
      await page.setJavaScriptEnabled(false);
      await page.reload();
      assert.ok((await isShown(page, "#no-script")) && !(await isShown(page, "#check")));
      assert.equal(await textOf(page, ".digits"), DIGITS);
    });
  }
});
