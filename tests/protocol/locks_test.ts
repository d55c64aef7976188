// Deny modes and byte-range locks: in one session, across sessions, and against fcntl locks.
import { deepStrictEqual, ok, strictEqual } from "node:assert";
import { OpenMode } from "../../src/wire/mod.ts";
import { until } from "../support/run.ts";
import { lockable, SHARE_LOCK } from "./host_calls.ts";
import { bytes, hostFile, outcome, READ_WRITE, refused, RESOURCE, suite, text } from "./suite.ts";

const test = suite({ global: { "afp read locks": true } });
const { Read, Write, DenyRead, DenyWrite } = OpenMode;
const FORKS = [{ resource: false }, RESOURCE];
const EVERY_MODE = [0, Read, Write, Read | Write]
  .flatMap((access) => [0, DenyRead, DenyWrite, DenyRead | DenyWrite].map((deny) => access | deny));

/** Apple's rule: neither opener may want what the other denies. */
const conflict = (one, other) => ((one >> 4 & other) | (other >> 4 & one)) !== 0;

/** A file that alice and bob may both change, with ten bytes in each fork. */
async function shared({ volume, path, mount }) {
  hostFile(path("file"), "0123456789");
  await volume.writeFile("file", "0123456789", RESOURCE);
  return [volume, await mount("Share", "bob")];
}

async function opens(volume, options) {
  return await outcome(volume.openFork("file", options).then((fork) => fork.close()));
}

test.afpd("every pair of access and deny modes follows Apple's table", async (t) => {
  const [alice, bob] = await shared(t);
  const wrong = [];
  for (const kind of FORKS) {
    for (const first of EVERY_MODE) {
      await using _held = await alice.openFork("file", { ...kind, mode: first });
      for (const second of EVERY_MODE) {
        for (const [who, volume] of Object.entries({ alice, bob })) {
          const result = await opens(volume, { ...kind, mode: second });
          if (result === (conflict(first, second) ? "DenyConflict" : "NoErr")) continue;
          wrong.push({ ...kind, first, second, who, result });
        }
      }
    }
  }
  deepStrictEqual(wrong, []);
});

test("a deny mode binds one fork, until the last opener who asked for it closes", async (t) => {
  const [alice, bob] = await shared(t);
  const mode = Read | DenyWrite;
  const held = [await alice.openFork("file", { mode }), await alice.openFork("file", { mode })];
  strictEqual(await opens(bob, { ...READ_WRITE, ...RESOURCE }), "NoErr");
  // Closing a descriptor drops all of a process's classic fcntl locks on the file.
  await alice.getParms("file");
  await alice.readFile("file");
  for (const fork of held) {
    strictEqual(await opens(bob, READ_WRITE), "DenyConflict");
    await fork.close();
  }
  strictEqual(await opens(bob, READ_WRITE), "NoErr");
});

test("a file that another session has open cannot be deleted or replaced", async (t) => {
  const [alice, bob] = await shared(t);
  for (const kind of FORKS) {
    await using _fork = await alice.openFork("file", kind);
    await refused(bob.delete("file"), "FileBusy");
    await refused(bob.createFile("file", { hard: true }), "FileBusy");
  }
  await bob.delete("file");
});

test("a locked range is closed to every other opener", async (t) => {
  const [alice, bob] = await shared(t);
  for (const kind of FORKS) {
    for (const volume of [bob, alice]) {
      await using owner = await alice.openFork("file", { ...READ_WRITE, ...kind });
      await using other = await volume.openFork("file", { ...READ_WRITE, ...kind });
      strictEqual(await owner.lock(3, 4), 3);
      await refused(other.lock(6, 2), "LockErr");
      await refused(other.write(2, bytes("xx")), "LockErr");
      await refused(other.read(3, 1), "LockErr");
      await refused(other.setLength(5), "LockErr");
      await refused(other.unlock(3, 4), "RangeNotLocked");
      await other.write(7, bytes("7"));
      await other.lock(7, 1, { wide: false });
      await other.unlock(7, 1, { wide: false });
      await owner.write(3, bytes("3"));
      await owner.unlock(3, 4);
      strictEqual(text(await other.readAll()), "0123456789");
    }
  }
});

test("a fork's own ranges may not overlap, and are unlocked whole", async (t) => {
  const [alice] = await shared(t);
  await using fork = await alice.openFork("file", READ_WRITE);
  await fork.lock(0, 4);
  await fork.lock(4, 4);
  await refused(fork.lock(3, 2), "RangeOverlap");
  await refused(fork.unlock(0, 8), "RangeNotLocked");
  await refused(fork.unlock(1, 1), "RangeNotLocked");
  await refused(fork.lock(-1, 1), "ParamErr");
  await refused(fork.lock(20, 0), "ParamErr");
  await fork.unlock(0, 4);
  await refused(fork.unlock(0, 4), "RangeNotLocked");
});

test("a range may count from the end, and may have no end", async (t) => {
  const [alice, bob] = await shared(t);
  await using owner = await alice.openFork("file", READ_WRITE);
  await using other = await bob.openFork("file", READ_WRITE);
  strictEqual(await owner.lock(-2, -1, { fromEnd: true }), 8);
  await refused(other.lock(2 ** 40, 1), "LockErr");
  await refused(other.write(0, bytes("x"), { fromEnd: true }), "LockErr");
  await other.lock(7, 1);
  // It does not reach the bytes that stand for deny modes.
  strictEqual(await opens(bob, { mode: Read }), "NoErr");
});

test.afpd("a read gives the bytes in front of a lock", async (t) => {
  const [alice, bob] = await shared(t);
  await using owner = await alice.openFork("file");
  await using other = await bob.openFork("file");
  await owner.lock(4, 2);
  const into = new Uint8Array(10);
  await refused(other.read(0, 10, { into }), "LockErr");
  strictEqual(text(into), "0123\0\0\0\0\0\0");
});

test("locks go with their fork, and with their session", async (t) => {
  const [, bob] = await shared(t);
  const endings = {
    fork: (_, fork) => fork.close(),
    logout: (client) => client.logout(),
    session: (client) => client.close(),
  };
  await using other = await bob.openFork("file");
  for (const [name, end] of Object.entries(endings)) {
    const { client, volume } = await t.server.mount("Share", "alice");
    const fork = await volume.openFork("file", { mode: Read | Write | DenyWrite });
    await fork.lock(0, 1);
    await refused(other.lock(0, 1), "LockErr");
    await end(client, fork);
    await until(`the ${name} to let go`, async () => await outcome(other.lock(0, 1)) === "NoErr");
    await other.unlock(0, 1);
    await until("the deny mode to go", async () => await opens(bob, READ_WRITE) === "NoErr");
    await client.close();
  }
});

test.system("range locks are fcntl locks, in both directions", async (t) => {
  const [alice] = await shared(t);
  using host = lockable(t.path("file"));
  await using fork = await alice.openFork("file", READ_WRITE);
  await fork.lock(2, 3);
  deepStrictEqual([1, 2, 4, 5].map((at) => host.isLocked(at)), [false, true, true, false]);
  await fork.unlock(2, 3);
  ok(host.lock(4, 2));
  await refused(fork.lock(5, 1), "LockErr");
  await refused(fork.write(3, bytes("xx")), "LockErr");
  await refused(fork.read(4, 1), "LockErr");
  host.unlock(4, 2);
  await fork.write(3, bytes("xx"));
});

test.system("an open fork holds the bytes that Samba's vfs_fruit looks at", async (t) => {
  const [alice] = await shared(t);
  using host = lockable(t.path("file"));
  const held = () =>
    Array.from({ length: 10 }, (_, at) => at)
      .filter((at) => host.isLocked(SHARE_LOCK.openWrite + BigInt(at)));
  const cases = [
    [{ mode: Read }, [1]],
    [{ mode: Read | Write | DenyWrite }, [0, 1, 4]],
    [{ mode: Write | DenyRead }, [0, 5]],
    [{ mode: 0 }, [8]],
    [{ ...RESOURCE, mode: Read | Write | DenyRead | DenyWrite }, [2, 3, 6, 7]],
    [{ ...RESOURCE, mode: 0 }, [9]],
  ];
  for (const [options, offsets] of cases) {
    const fork = await alice.openFork("file", options);
    deepStrictEqual(held(), offsets);
    await fork.close();
    deepStrictEqual(held(), []);
  }
});

test.system("a file that Samba has open binds AFP clients at their next request", async (t) => {
  const [alice] = await shared(t);
  using host = lockable(t.path("file"));
  const cases = [
    ["denyWrite", Write, Read],
    ["denyRead", Read, Write],
    ["openWrite", Read | DenyWrite, Read | DenyRead],
    ["openRead", Read | DenyRead, Read | DenyWrite],
  ];
  for (const [name, barred, allowed] of cases) {
    ok(host.share(SHARE_LOCK[name]));
    strictEqual(await opens(alice, { mode: barred }), "DenyConflict", name);
    strictEqual(await opens(alice, { mode: allowed }), "NoErr", name);
    await refused(alice.delete("file"), "FileBusy");
    host.unlock(SHARE_LOCK[name]);
    strictEqual(await opens(alice, { mode: barred }), "NoErr", name);
  }
});

test.afpd("of two sessions that race for exclusive access, never both win", async (t) => {
  const volumes = await shared(t);
  const mode = Read | Write | DenyRead | DenyWrite;
  let wins = 0;
  for (let round = 0; round < 200; round++) {
    const tries = await Promise.allSettled(volumes.map((one) => one.openFork("file", { mode })));
    const winners = tries.flatMap(({ value }) => value ?? []);
    ok(winners.length <= 1);
    wins += winners.length;
    await winners[0]?.close();
  }
  ok(wins > 100);
});
