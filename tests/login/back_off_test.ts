// The delays are read from the timers that the policy sets, which the tests fire by hand.
import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { BackOff, LONGEST_MS, PLACES } from "../../src/login/back_off.ts";

function withClock(name, test) {
  Deno.test(name, async () => {
    const real = { setTimeout, now: performance.now };
    const timers = [];
    let now = 0;
    performance.now = () => now;
    globalThis.setTimeout = (fire, delay) => timers.push({ fire, delay });
    const policy = new BackOff();
    const settle = () => new Promise((done) => real.setTimeout(done));
    const turn = (address, user) => policy.turn(address, user, () => true);
    const hold = async (address, user) => {
      (await turn(address, user)).failed();
      return timers.at(-1).delay;
    };
    const release = async () => {
      for (const { fire } of timers.splice(0)) fire();
      await settle();
    };
    try {
      await test({
        turn,
        hold,
        release,
        pass: (milliseconds) => now += milliseconds,
        fail: (address, user) => hold(address, user).finally(release),
        waits: async (promise) => await Promise.race([promise, settle()]) === undefined,
      });
    } finally {
      globalThis.setTimeout = real.setTimeout;
      performance.now = real.now;
    }
  });
}

const DELAYS = [400, 400, 400, 800, 1600, 3200, 6400, 8000, 8000];

withClock("refusals slow down by address, by account and by IPv6 network", async ({ fail }) => {
  for (
    const nth of [
      (n) => ["10.0.0.1", `user${n}`],
      (n) => [`10.0.1.${n}`, n % 2 ? "ALICE" : "alice"],
      (n) => [`2001:db8::${n}:1`, `other${n}`],
    ]
  ) {
    const delays = [];
    for (const n of DELAYS.keys()) delays.push(await fail(...nth(n)));
    deepStrictEqual(delays, DELAYS);
  }
  strictEqual(await fail("2001:db8:0:1::1", "carol"), 400);
});

withClock("failures are forgotten in time, and forgiven only for one's own account", async (t) => {
  for (let n = 0; n < 9; n++) await t.fail("10.0.0.1", "alice");
  (await t.turn("10.0.0.1", "mallory")).succeeded();
  strictEqual(await t.fail("10.0.0.1", "alice"), LONGEST_MS);
  (await t.turn("10.0.0.1", "alice")).succeeded();
  strictEqual(await t.fail("10.0.0.1", "alice"), 400);
  for (let n = 0; n < 9; n++) await t.fail("10.0.0.2", "bob");
  t.pass(16 * 60_000);
  strictEqual(await t.fail("10.0.0.2", "bob"), 400);
});

withClock("a stranger cannot keep the owner of an account waiting", async (t) => {
  (await t.turn("10.0.0.1", "alice")).succeeded();
  for (let n = 0; n < PLACES; n++) await t.hold("10.0.0.1", `user${n}`);
  for (let n = 0; n < 200; n++) await t.hold(`10.0.1.${n}`, "alice");
  ok(!await t.waits(t.turn("10.0.2.1", "alice")), "from a new address");
  ok(!await t.waits(t.turn("10.0.0.1", "alice")), "from her usual one, which a guesser shares");
  ok(await t.waits(t.turn("10.0.1.1", "alice")), "those who have guessed do wait");
});

withClock("guessing many times at once, or hanging up, gains little", async (t) => {
  for (let n = 0; n < PLACES; n++) await t.hold("10.0.0.1", `user${n}`);
  const next = t.turn("10.0.0.1", "alice");
  ok(await t.waits(next));
  await t.release();
  ok(!await t.waits(next));
});

withClock("any number of good logins go through at once", async (t) => {
  for (let n = 0; n < 500; n++) ok(!await t.waits(t.turn("10.0.0.1", "alice")));
});
