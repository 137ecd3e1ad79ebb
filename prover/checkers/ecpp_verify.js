// A verifier for native primality certificates, from SPEC.md, on BigInt. It needs no other script
// and no network. Its parts are the bytes, the conditions, the chain, the workers and the page.
//
// All of it is one function, because a page on file:// can start a worker only from text.
"use strict";

function ecppVerifier() {
  /** @typedef {{code: number, fields: bigint[]}} Step */
  /** @typedef {{position: number, n: bigint, next: bigint, step: Step}} Link */
  /** @typedef {{x: bigint, y: bigint}} Point */
  /** @typedef {{x: bigint, y: bigint, z: bigint}} Jacobian */

  // ---- The bytes (SPEC.md, section 1)

  const HEADER = "89454350500d0a1a0001";
  const FIELD_COUNTS = [5, 6, 4, 5, 2, 2];
  const [CODE, BYTES, TEXT, ARRAY] = [0, 2, 3, 4];
  const LONGEST_FILE = 2 ** 30;

  class Malformed extends Error {}

  /** @type {(holds: boolean, problem: string) => void} */
  function expect(holds, problem) {
    if (!holds) throw new Malformed(problem);
  }

  /** @type {(value: bigint) => bigint} */
  const abs = (value) => (value < 0n ? -value : value);

  /** @type {(value: bigint) => number} */
  const bitLength = (value) => (value === 0n ? 0 : abs(value).toString(2).length);

  /** @type {(bytes: Uint8Array) => string} */
  const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

  /** @type {(bytes: Uint8Array) => {n: bigint, steps: Step[]}} */
  function decode(bytes) {
    expect(bytes.length <= LONGEST_FILE, "limit file-size exceeded");
    expect(hex(bytes.subarray(0, 10)) === HEADER, "not a native certificate of version 1");
    const isIntact = sha256(bytes.subarray(0, -32)) === hex(bytes.subarray(-32));
    expect(isIntact, "the file is damaged or cut short: its digest is wrong");
    let rest = bytes.subarray(10, -32);

    /** @type {(length: number) => Uint8Array} */
    function take(length) {
      expect(length <= rest.length, "the body ends early");
      const taken = rest.subarray(0, length);
      rest = rest.subarray(length);
      return taken;
    }

    /** @type {(type: number, largest: number) => number} */
    function head(type, largest) {
      const [first] = take(1);
      let argument = first % 32;
      expect(first >> 5 === type && argument < 28, "an item of the wrong type");
      if (argument >= 24) {
        const least = [24, 2 ** 8, 2 ** 16, 2 ** 32][argument - 24];
        argument = Number("0x" + hex(take(2 ** (argument - 24))));
        expect(argument >= least, "a head that is longer than it need be");
      }
      expect(argument <= largest, "a length or a code that is too large");
      return argument;
    }

    function integer() {
      const raw = take(head(BYTES, 2 ** 17 + 1));
      if (raw.length === 0) return 0n;
      const value = BigInt.asIntN(8 * raw.length, BigInt("0x" + hex(raw)));
      const fitsFewerBytes = BigInt.asIntN(8 * raw.length - 8, value) === value;
      expect(!fitsFewerBytes, "an integer that is longer than it need be");
      expect(abs(value) >> (2n ** 20n) === 0n, "limit integer-size exceeded");
      return value;
    }

    function step() {
      const count = head(ARRAY, 7) - 1;
      const code = head(CODE, 5);
      expect(count === FIELD_COUNTS[code], "a step with the wrong number of fields");
      const fields = Array.from({ length: count }, integer);
      expect(fields[code < 4 ? 1 : 0] >= 0n, "a negative cofactor");
      const e = fields[count - 1];
      expect(code > 1 || (e >= 0n && e < 2n ** 64n), "a count of doublings out of range");
      return { code, fields };
    }

    expect(head(ARRAY, 3) === 3, "the body has too few items");
    expect(isUtf8(take(head(TEXT, 2 ** 20))), "the label is not UTF-8");
    const n = integer();
    expect(n >= 0n, "a negative N");
    const steps = Array.from({ length: head(ARRAY, 2 ** 16) }, step);
    expect(rest.length === 0, "trailing bytes");
    return { n, steps };
  }

  /** @type {(bytes: Uint8Array) => boolean} */
  function isUtf8(bytes) {
    try {
      new TextDecoder("utf-8", { fatal: true }).decode(bytes);
      return true;
    } catch {
      return false;
    }
  }

  /**
   * As in FIPS 180-4. Browsers keep their own SHA-256 from pages on plain http.
   * @type {(bytes: Uint8Array) => string}
   */
  function sha256(bytes) {
    const primes = [2];
    for (let candidate = 3; primes.length < 64; candidate++) {
      if (primes.every((prime) => candidate % prime !== 0)) primes.push(candidate);
    }
    const constants = Int32Array.from(primes, (prime) => (Math.cbrt(prime) % 1) * 2 ** 32);
    const state = Int32Array.from(primes.slice(0, 8), (prime) => (Math.sqrt(prime) % 1) * 2 ** 32);
    /** @type {(word: number, bits: number) => number} */
    const rotate = (word, bits) => (word >>> bits) | (word << (32 - bits));

    const padded = new Uint8Array(64 * Math.ceil((bytes.length + 9) / 64));
    const view = new DataView(padded.buffer);
    padded.set(bytes);
    padded[bytes.length] = 0x80;
    view.setBigUint64(padded.length - 8, 8n * BigInt(bytes.length));

    const words = new Int32Array(64);
    for (let block = 0; block < padded.length; block += 64) {
      for (let i = 0; i < 16; i++) words[i] = view.getInt32(block + 4 * i);
      for (let i = 16; i < 64; i++) {
        const early = words[i - 15];
        const late = words[i - 2];
        words[i] = words[i - 16] + words[i - 7];
        words[i] += rotate(early, 7) ^ rotate(early, 18) ^ (early >>> 3);
        words[i] += rotate(late, 17) ^ rotate(late, 19) ^ (late >>> 10);
      }
      let [a, b, c, d, e, f, g, h] = state;
      for (let i = 0; i < 64; i++) {
        const choice = (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g));
        const majority = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) | (c & (a | b)));
        const sum = h + choice + constants[i] + words[i];
        [a, b, c, d, e, f, g, h] = [(sum + majority) | 0, a, b, c, (d + sum) | 0, e, f, g];
      }
      [a, b, c, d, e, f, g, h].forEach((word, i) => (state[i] += word));
    }
    return Array.from(state, (word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
  }

  // ---- The conditions (sections 2 and 4)

  /** Its message is the name of the condition that fails. */
  class NotProved extends Error {}

  /** @type {(condition: string, holds: boolean) => void} */
  function demand(condition, holds) {
    if (!holds) throw new NotProved(condition);
  }

  /**
   * Called at each bit of an exponent or a multiplier. A worker shows progress with it.
   * @type {() => void}
   */
  let onBit = () => {};

  /**
   * The bits of k, the highest first.
   * @type {(k: bigint) => Generator<boolean>}
   */
  function* bits(k) {
    for (const digit of k.toString(2)) {
      onBit();
      yield digit === "1";
    }
  }

  /** @type {(value: bigint, n: bigint) => bigint} */
  const mod = (value, n) => ((value % n) + n) % n;

  /** @type {(value: bigint, n: bigint) => bigint | null} */
  function inverse(value, n) {
    // Throughout, a ≡ u·value and b ≡ v·value.
    let [a, u, b, v] = [n, 0n, mod(value, n), 1n];
    while (b !== 0n) {
      const quotient = a / b;
      [a, u, b, v] = [b, v, a - quotient * b, u - quotient * v];
    }
    return a === 1n ? mod(u, n) : null;
  }

  /** @type {(value: bigint, n: bigint) => boolean} */
  const isInvertible = (value, n) => inverse(value, n) !== null;

  /** @type {(base: bigint, exponent: bigint, n: bigint) => bigint} */
  function power(base, exponent, n) {
    const reduced = mod(base, n);
    let result = 1n;
    for (const bit of bits(exponent)) {
      result = (result * result) % n;
      if (bit) result = (result * reduced) % n;
    }
    return result;
  }

  /**
   * The greatest power of 2 that divides a positive number.
   * @type {(value: bigint) => bigint}
   */
  const evenPart = (value) => value & -value;

  /**
   * Checks the cheap conditions, and gives N'.
   * @type {(n: bigint, step: Step) => bigint}
   */
  function nextNumber(n, { code, fields }) {
    const [t, c] = code < 4 ? fields : [code === 4 ? 2n : 0n, fields[0]];
    demand("modulus", n > 1n && n % 2n !== 0n && n % 3n !== 0n);
    demand("hasse", t * t <= 4n * n);
    demand("cofactor", c > 0n && (n + 1n - t) % c === 0n);
    const next = (n + 1n - t) / c;
    demand("next-odd", next % 2n === 1n);
    if (code < 4) {
      const u = next * next + 6n * next + 1n - n;
      demand("next-size", u > 0n && u * u > 16n * next * (next + 1n) ** 2n);
    } else {
      demand("next-size", next > c);
    }
    if (code < 2) demand("doublings", evenPart(c) >> fields[fields.length - 1] >= 2n);
    return next;
  }

  /** @type {(p: Jacobian, a: bigint, n: bigint) => Jacobian} */
  function double({ x, y, z }, a, n) {
    const yy = (y * y) % n;
    const zz = (z * z) % n;
    const m = (3n * x * x + a * ((zz * zz) % n)) % n;
    const s = (4n * x * yy) % n;
    const newX = (m * m - 2n * s) % n;
    return { x: newX, y: (m * (s - newX) - 8n * yy * yy) % n, z: (2n * y * z) % n };
  }

  /** @type {(p: Jacobian, other: Point, n: bigint) => Jacobian} */
  function add({ x, y, z }, other, n) {
    const zz = (z * z) % n;
    const h = (other.x * zz - x) % n;
    const r = (other.y * ((zz * z) % n) - y) % n;
    const hh = (h * h) % n;
    const hhh = (hh * h) % n;
    const xhh = (x * hh) % n;
    const newX = (r * r - hhh - 2n * xhh) % n;
    return { x: newX, y: (r * (xhh - newX) - y * hhh) % n, z: (h * z) % n };
  }

  /**
   * [k]p for k ≥ 1. If its Z is not invertible, the condition fails.
   * @type {(k: bigint, p: Point, a: bigint, n: bigint, condition: string) => Point}
   */
  function multiple(k, p, a, n, condition) {
    let sum = { ...p, z: 1n };
    const lowerBits = bits(k);
    lowerBits.next();
    for (const bit of lowerBits) {
      sum = double(sum, a, n);
      if (bit) sum = add(sum, p, n);
    }
    const overZ = inverse(sum.z, n);
    if (overZ === null) throw new NotProved(condition);
    return { x: mod(sum.x * overZ ** 2n, n), y: mod(sum.y * overZ ** 3n, n) };
  }

  /**
   * A and B.
   * @type {(j: bigint) => bigint[]}
   */
  const coefficients = (j) => [3n * j * (1728n - j), 2n * j * (1728n - j) ** 2n];

  /** @type {(link: Link) => void} */
  function checkCurve({ n, next, step: { code, fields } }) {
    const c = fields[1];
    const [A, B, T] = code % 2 === 0 ? [...coefficients(fields[2]), fields[3]] : fields.slice(2);
    const L = mod(T ** 3n + A * T + B, n);
    const a = mod(A * L ** 2n, n);
    const b = mod(B * L ** 3n, n);
    demand("discriminant", isInvertible(4n * a ** 3n + 27n * b ** 2n, n));
    const k = code < 2 ? (c / evenPart(c)) << fields[fields.length - 1] : c;
    const q = multiple(k, { x: mod(T * L, n), y: (L * L) % n }, a, n, "point");
    demand("point", isInvertible(q.y, n));
    if (code < 2) {
      demand("psi-vanishes", multiple(next, q, a, n, "psi-invertible").y === 0n);
    } else {
      const { x, y } = multiple(next - 1n, q, a, n, "multiple-finite");
      demand("prime-order", x === q.x && y === n - q.y);
    }
  }

  /** @type {(top: bigint, bottom: bigint) => number} */
  function jacobi(top, bottom) {
    let [a, n, sign] = [mod(top, bottom), bottom, 1];
    while (a !== 0n) {
      for (; a % 2n === 0n; a /= 2n) {
        if (n % 8n === 3n || n % 8n === 5n) sign = -sign;
      }
      if (a % 4n === 3n && n % 4n === 3n) sign = -sign;
      [a, n] = [n % a, a];
    }
    return n === 1n ? sign : 0;
  }

  /**
   * V_k, as the trace of X^k = uX + v modulo X² − PX + Q.
   * @type {(k: bigint, P: bigint, Q: bigint, n: bigint) => bigint}
   */
  function lucas(k, P, Q, n) {
    let [u, v] = [0n, 1n];
    for (const bit of bits(k)) {
      [u, v] = [((P * u + 2n * v) * u) % n, (v * v - Q * u * u) % n];
      if (bit) [u, v] = [P * u + v, -Q * u];
    }
    return mod(P * u + 2n * v, n);
  }

  /**
   * Checks the costly conditions.
   * @type {(link: Link) => void}
   */
  function checkStep(link) {
    const { n, step } = link;
    if (step.code < 4) {
      checkCurve(link);
    } else if (step.code === 4) {
      const [c, B] = step.fields;
      demand("fermat", power(B, n - 1n, n) === 1n);
      demand("pocklington", isInvertible(power(B, c, n) - 1n, n));
    } else {
      const c = step.fields[0];
      const P = step.fields[1] % 2n === 0n ? 1n : 2n;
      const Q = step.fields[1] % n;
      demand("jacobi", jacobi(P * P - 4n * Q, n) === -1);
      demand("lucas-vanishes", lucas((n + 1n) / 2n, P, Q, n) === 0n);
      demand("lucas-invertible", isInvertible(lucas(c / 2n, P, Q, n), n));
    }
  }

  /**
   * Exact below 2^64.
   * @type {(n: bigint) => boolean}
   */
  function isSmallPrime(n) {
    const bases = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n];
    if (n < 2n || bases.includes(n)) return bases.includes(n);
    const d = (n - 1n) / evenPart(n - 1n);
    return bases.every((base) => {
      for (let exponent = d; exponent < n - 1n; exponent *= 2n) {
        if (power(base, exponent, n) === n - 1n) return true;
      }
      return power(base, d, n) === 1n;
    });
  }

  // ---- The chain

  /**
   * Gives "holds" or the condition that fails, and tells how many bits it has done on the way.
   * @typedef {(link: Link, onBits: (count: number) => void) => Promise<string>} Runner
   * @typedef {object} Options
   * @property {Runner[]} runners One step runs on each at a time.
   * @property {{first: number, last: number}} [range] Without it, all the steps.
   * @property {string} [expected] The SHA-256 of the digits of N.
   * @property {(fraction: number) => void} [onProgress]
   * @property {AbortSignal} [signal]
   * @typedef {{verdict: "prime" | "steps-hold" | "not-proved" | "error", text: string}} Result
   */

  /** @type {(link: Link) => string} */
  function outcomeOf(link) {
    try {
      checkStep(link);
      return "holds";
    } catch (error) {
      if (error instanceof NotProved) return error.message;
      throw error;
    }
  }

  /**
   * One at a time, since together the numbers can be far larger than the certificate.
   * @type {(n: bigint, steps: Step[]) => Generator<Link>}
   */
  function* links(n, steps) {
    for (const [index, step] of steps.entries()) {
      const next = nextNumber(n, step);
      yield { position: index + 1, n, next, step };
      n = next;
    }
  }

  /**
   * The time of a step, in no unit.
   * @type {(link: Link) => number}
   */
  const workOf = (link) => bitLength(link.n) ** 2.6;

  /**
   * The first of the wanted steps that fails, if any.
   * @type {(queue: Iterator<Link>, isWanted: (link: Link) => boolean, runners: Runner[],
   *   onWork: (work: number) => void) => Promise<{position: number, condition: string} | undefined>}
   */
  async function firstFailure(queue, isWanted, runners, onWork) {
    /** @type {{position: number, condition: string}[]} */
    const failures = [];
    /** @type {(run: Runner) => Promise<void>} */
    async function work(run) {
      while (failures.length === 0) {
        const { done, value: link } = queue.next();
        if (done) return;
        if (!isWanted(link)) continue;
        let counted = 0;
        /** @type {(fraction: number) => void} */
        const advance = (fraction) => {
          onWork((fraction - counted) * workOf(link));
          counted = fraction;
        };
        const outcome = await run(link, (count) => advance(Math.min(1, count / bitLength(link.n))));
        advance(1);
        if (outcome !== "holds") failures.push({ position: link.position, condition: outcome });
      }
    }
    await Promise.all(runners.map(work));
    return failures.sort((one, other) => one.position - other.position)[0];
  }

  /** @type {(n: bigint) => {digest: string, name: string}} */
  function fingerprint(n) {
    const digits = n.toString();
    const digest = sha256(new TextEncoder().encode(digits));
    const shown = digits.length > 40 ? `${digits.slice(0, 20)}...${digits.slice(-20)}` : digits;
    const count = digits.length === 1 ? "1 digit" : `${digits.length} digits`;
    return { digest, name: `${shown} (${count}, SHA-256 ${digest})` };
  }

  /** @type {(n: bigint, steps: Step[], options: Options) => Promise<Result>} */
  async function checkChain(n, steps, { runners, range, expected, onProgress, signal }) {
    const { digest, name } = fingerprint(n);
    /** @type {(place: string, condition: string) => Result} */
    const failure = (place, condition) => ({
      verdict: "not-proved",
      text: `Not proved: ${place} fails the condition ${condition}. The claim was about ${name}.`,
    });
    if (expected !== undefined && digest !== expected) {
      const text = `Not proved: the certificate is for ${name}, not for the number of this page.`;
      return { verdict: "not-proved", text };
    }
    const { first, last } = range ?? { first: 1, last: steps.length };
    if (range && !(1 <= first && first <= last && last <= steps.length)) {
      return { verdict: "error", text: `There is no such range among ${steps.length} steps.` };
    }
    /** @type {(link: Link) => boolean} */
    const isWanted = ({ position }) => first <= position && position <= last;

    let [lastNumber, position, totalWork, lastPause] = [n, 0, 0, Date.now()];
    try {
      for (const link of links(n, steps)) {
        [lastNumber, position] = [link.next, link.position];
        if (isWanted(link)) totalWork += workOf(link);
        // A long chain must not freeze the page.
        if (Date.now() > lastPause + 50) {
          await new Promise((resume) => setTimeout(resume));
          signal?.throwIfAborted();
          lastPause = Date.now();
        }
      }
    } catch (error) {
      if (error instanceof NotProved) return failure(`step ${position + 1}`, error.message);
      throw error;
    }
    const endsSmall = lastNumber < 2n ** 64n;
    if (endsSmall && !isSmallPrime(lastNumber)) return failure("the last number", "last-prime");

    let workDone = 0;
    const failed = await firstFailure(links(n, steps), isWanted, runners, (work) => {
      workDone += work;
      onProgress?.(workDone / totalWork);
    });
    if (failed) return failure(`step ${failed.position}`, failed.condition);
    if (!endsSmall) return failure("the last number", "last-size");
    if (range) {
      const text = `Partly checked: steps ${first} to ${last} of ${steps.length} hold.`;
      return { verdict: "steps-hold", text: `${text} The claim is about ${name}.` };
    }
    return { verdict: "prime", text: `The proof holds. This number is prime: ${name}.` };
  }

  /** @type {(bytes: Uint8Array, options: Options) => Promise<Result>} */
  async function check(bytes, options) {
    expect(options.runners.length > 0, "nothing to run the steps on");
    try {
      const { n, steps } = decode(bytes);
      return await checkChain(n, steps, options);
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      return { verdict: "error", text: `Cannot read the certificate: ${error.message}.` };
    }
  }

  // ---- The workers

  function serve() {
    self.onmessage = (/** @type {MessageEvent<Link>} */ { data: link }) => {
      let [count, lastReport] = [0, Date.now()];
      onBit = () => {
        count += 1;
        if (Date.now() > lastReport + 250) {
          self.postMessage(count);
          lastReport = Date.now();
        }
      };
      self.postMessage(outcomeOf(link));
    };
  }

  /**
   * A runner whose worker starts with its first step, and ends with the signal.
   * @type {(address: string, signal: AbortSignal) => Runner}
   */
  function workerRunner(address, signal) {
    /** @type {Worker | undefined} */
    let worker;
    signal.addEventListener("abort", () => worker?.terminate());
    return (link, onBits) =>
      new Promise((resolve, reject) => {
        signal.throwIfAborted();
        worker ??= new Worker(address);
        worker.onmessage = ({ data }) => (typeof data === "number" ? onBits(data) : resolve(data));
        worker.onerror = (event) => reject(new Error(event.message || "a worker did not start"));
        worker.postMessage(link);
      });
  }

  // ---- The page

  /** @type {(seconds: number) => string} */
  function roughly(seconds) {
    if (seconds < 100) return `${Math.ceil(seconds)} s`;
    if (seconds < 6000) return `${Math.round(seconds / 60)} minutes`;
    if (seconds < 200000) return `${Math.round(seconds / 3600)} hours`;
    return `${Math.round(seconds / 86400)} days`;
  }

  /** @type {<T>(id: string, type: new () => T) => T} */
  function element(id, type) {
    const found = document.getElementById(id);
    if (found instanceof type) return found;
    throw new Error(`the page lacks ${id}`);
  }

  function startPage() {
    const checker = element("checker", HTMLElement);
    const fileInput = element("file", HTMLInputElement);
    const bar = element("bar", HTMLProgressElement);
    const timeLeft = element("time-left", HTMLElement);
    const status = element("verdict", HTMLElement);
    const embedded = document.getElementById("certificate")?.textContent;
    const expected = document.body.dataset.numberSha256;
    const workerText = new Blob([`"use strict"; (${ecppVerifier})();`], {
      type: "text/javascript",
    });
    const workerAddress = URL.createObjectURL(workerText);
    let current = new AbortController();

    /** @type {(verdict: string, text: string) => void} */
    function show(verdict, text) {
      status.dataset.verdict = verdict;
      status.textContent = text;
      element("running", HTMLElement).hidden = verdict !== "running";
    }

    async function certificate() {
      if (embedded) return Uint8Array.from(atob(embedded), (byte) => byte.charCodeAt(0));
      const file = fileInput.files?.[0];
      if (!file) throw new Error("choose a certificate first");
      if (file.size > LONGEST_FILE) throw new Error("limit file-size exceeded");
      return new Uint8Array(await file.arrayBuffer());
    }

    /** @type {(range?: {first: number, last: number}) => Promise<void>} */
    async function run(range) {
      current.abort();
      const controller = (current = new AbortController());
      const { signal } = controller;
      const cores = navigator.hardwareConcurrency || 1;
      const runners = Array.from({ length: cores }, () => workerRunner(workerAddress, signal));
      const start = Date.now();
      /** @type {(fraction: number) => void} */
      const onProgress = (fraction) => {
        const left = (((Date.now() - start) / 1000) * (1 - fraction)) / fraction;
        bar.value = fraction;
        timeLeft.textContent = `${Math.floor(100 * fraction)}%, about ${roughly(left)} left`;
      };
      bar.removeAttribute("value");
      timeLeft.textContent = "";
      show("running", "Checking…");
      try {
        const options = { runners, range, expected, onProgress, signal };
        const { verdict, text } = await check(await certificate(), options);
        if (!signal.aborted) show(verdict, text);
      } catch (error) {
        const why = error instanceof Error ? error.message : error;
        if (!signal.aborted) show("error", `No verdict: ${why}.`);
      }
      controller.abort();
    }

    element("check", HTMLButtonElement).onclick = () => run();
    element("range", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      const [first, last] = ["first", "last"].map((id) => element(id, HTMLInputElement));
      run({ first: first.valueAsNumber, last: last.valueAsNumber });
    };
    element("stop", HTMLButtonElement).onclick = () => {
      current.abort();
      show("stopped", "Stopped, with no verdict.");
    };
    if (!embedded) {
      element("chooser", HTMLElement).hidden = false;
      fileInput.onchange = () => run();
      document.ondragover = (event) => event.preventDefault();
      document.ondrop = (event) => {
        event.preventDefault();
        const files = event.dataTransfer?.files;
        if (files?.length === 1) {
          fileInput.files = files;
          run();
        } else {
          current.abort();
          show("error", "No verdict: drop one file at a time.");
        }
      };
    }
    checker.hidden = false;
  }

  if ("document" in globalThis) startPage();
  if ("importScripts" in globalThis) serve();
  return { check, outcomeOf };
}

ecppVerifier();
