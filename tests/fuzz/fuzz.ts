// Seeded fuzzing. AFPD_FUZZ_SCALE multiplies the number of inputs, and AFPD_FUZZ_SEED changes them.
import assert from "node:assert/strict";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MalformedError } from "../../src/wire/mod.ts";
import { testNeeding } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { sleep } from "../support/run.ts";
import { mutate } from "./mutate.ts";

const SCALE = Number(Deno.env.get("AFPD_FUZZ_SCALE") ?? 1);
const SEED = Number(Deno.env.get("AFPD_FUZZ_SEED") ?? 1);

const MAX_CORPUS = 1500;
const MAX_GROWTH = 8 * 1024 * 1024;
const MOST_FAULTS = 20;
const COMMON_WORDS = ["\0", "/", "..", ":", "\0\0", "é", "e\u0301", "😀", "%s", "__proto__"];

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

export const bytesOf = (value) =>
  typeof value === "string" ? new TextEncoder().encode(value) : value.slice();
export const textOf = (bytes) => new TextDecoder().decode(bytes);

/** What `parse` gives, or the message of the refusal that it is meant to throw. */
export function orRefusal(parse, Refusal = MalformedError) {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return error.message.replace(/\d+|".*"/gs, "");
  }
}

async function footprint() {
  for (let round = 0; round < 2; round++) await sleep(0).then(() => collectGarbage());
  const { heapUsed, external } = Deno.memoryUsage();
  const open = Deno.build.os === "linux" ? [...Deno.readDirSync("/proc/self/fd")].length : 0;
  return { memory: heapUsed + external, open };
}

function watch(name) {
  const counters = new Int32Array(new SharedArrayBuffer(12));
  const input = new Uint8Array(new SharedArrayBuffer(4096));
  new Worker(new URL("watchdog.ts", import.meta.url), { type: "module" })
    .postMessage({ name, counters, input });
  return {
    next(bytes) {
      input.set(bytes.subarray(0, input.length));
      counters[1] = bytes.length;
      counters[0]++;
    },
    [Symbol.dispose]() {
      Atomics.store(counters, 2, 1);
      Atomics.notify(counters, 2);
    },
  };
}

/**
 * Declares a test that feeds a parser changed copies of sound inputs. `setup` gives:
 * - `seeds`, and optionally `words`: text or bytes.
 * - `run(bytes, random)`: throws on a fault. It returns a short name for what happened; an input with
 *   a new outcome joins the seeds.
 * - optionally `reset()`, called every `resetEvery` inputs, and `end(outcomes)`.
 */
export function fuzz(name, { inputs, needs = [] }, setup) {
  testNeeding(needs, `fuzz: ${name}`, async () => {
    const { seeds, words = [], run, reset, resetEvery = Infinity, end } = await setup();
    const random = seeded(SEED * 7919 + name.length);
    const corpus = seeds.map(bytesOf);
    const material = { corpus, words: [...COMMON_WORDS, ...words].map(bytesOf) };
    const total = Math.ceil(inputs * SCALE), settled = Math.floor(total / 4);
    const outcomes = new Set(), finds = new Map();
    const corpusSize = () => corpus.reduce((sum, { length }) => sum + length, 0);
    const measure = async () => {
      await reset?.();
      const { memory, open } = await footprint();
      return { memory: memory - corpusSize(), open };
    };
    using watchdog = watch(name);
    let before, faults = 0;
    for (let count = 0; count < total && faults < MOST_FAULTS; count++) {
      if (count === settled) before = await measure();
      else if (count % resetEvery === 0) await reset?.();
      // Half the inputs stay close to the sound ones, however many refused ones have joined them.
      const parent = corpus[random.below(random.below(2) ? seeds.length : corpus.length)];
      const input = count < seeds.length ? corpus[count] : mutate(parent, random, material);
      watchdog.next(input);
      try {
        const outcome = String(await run(input.slice(), random));
        if (outcomes.has(outcome) || corpus.length >= MAX_CORPUS) continue;
        // A slice of a string would keep all of it alive.
        outcomes.add(structuredClone(outcome));
        if (input.length < 4096) corpus.push(input);
      } catch (error) {
        faults++;
        const place = String(error.stack).match(/^\s+at .*/m)?.[0];
        const report = `input ${count}: ${input.subarray(0, 2048).toHex()}\n${error.stack}`;
        if (!finds.has(place)) finds.set(place, report);
      }
    }
    const after = await measure();
    await end?.(outcomes);
    if (finds.size > 0) assert.fail([...finds.values()].join("\n\n"));
    const growth = after.memory - before.memory;
    console.log(
      `${name}: ${total} inputs, ${outcomes.size} outcomes, ${growth >> 10} KiB of growth`,
    );
    assert.ok(outcomes.size > 2, "the inputs do not reach the parser");
    assert.ok(growth < MAX_GROWTH, `memory grew by ${growth} bytes`);
    assert.ok(after.open <= before.open, `${after.open - before.open} descriptors leaked`);
  });
}
