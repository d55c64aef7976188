// All or nothing: the session is killed at each system call of a change in turn, by strace.
import assert from "node:assert/strict";
import { ConnectionError, finderInfo } from "../../src/client/mod.ts";
import { isRunning, sessionsOf } from "../sandbox/support.ts";
import { testNeeding } from "../support/needs.ts";
import { startProcess } from "../support/process.ts";
import { until } from "../support/run.ts";
import { startServer } from "../support/server.ts";

const CHANGING = "renameat2,unlinkat,lsetxattr,lremovexattr,pwrite64,ftruncate,mkdirat";
const text = (bytes) => new TextDecoder().decode(bytes);
const bytes = (value) => new TextEncoder().encode(value);

const CHANGES = {
  exchange: (volume, folder) => volume.exchange(`${folder}/a`, `${folder}/b`),
  rename: (volume, folder) => volume.rename(`${folder}/a`, "c"),
  "new Finder info and dates": (volume, folder) =>
    volume.setParms(`${folder}/a`, { finderInfo: finderInfo("NEWT", "newc"), createDate: 99 }),
  "a longer attribute": (volume, folder) => volume.setXattr(`${folder}/a`, "key", bytes("longer")),
};

async function furnish(volume, folder) {
  await volume.createDir(folder);
  for (const name of ["a", "b"]) {
    const path = `${folder}/${name}`;
    await volume.writeFile(path, `data ${name}`);
    await volume.writeFile(path, `fork ${name}`, { resource: true });
    await volume.setXattr(path, "key", bytes(name));
    const info = finderInfo(name.repeat(4), "ttxt");
    await volume.setParms(path, { finderInfo: info, createDate: name.charCodeAt(0) });
  }
  await volume.flush();
  return Object.fromEntries((await volume.list(folder)).map(({ id, name }) => [id, name]));
}

/** All that a client can see of a folder. An ID stands as the name that first had it. */
async function look(volume, folder, ids) {
  const seen = {};
  for (const { name, id, finderInfo, createDate } of await volume.list(folder)) {
    const path = `${folder}/${name}`;
    seen[name] = [
      ids[id],
      text(finderInfo.subarray(0, 8)),
      createDate,
      text(await volume.readFile(path)),
      text(await volume.readFile(path, { resource: true })),
      await volume.getXattr(path, "key").then(({ data }) => text(data), String),
    ];
  }
  return seen;
}

for (const [layout, options] of [["xattrs", {}], [".AppleDouble", { ea: "ad" }]]) {
  testNeeding(["root", "strace"], `a change is all or nothing, with ${layout}`, async (t) => {
    await using server = await startServer({ users: ["alice"], volumes: { Share: options } });
    let mount = await server.mount(), folders = 0;

    /** Makes a change in a new folder, with strace on the session. */
    async function traced(change, ...flags) {
      const folder = `${folders++}`;
      const ids = await furnish(mount.volume, folder);
      const before = await look(mount.volume, folder, ids);
      const [pid] = sessionsOf(server, "alice");
      const strace = startProcess(["strace", "-p", `${pid}`, "-e", `trace=${CHANGING}`, ...flags]);
      await strace.printed(/attached/);
      if (flags.length === 0) await change(mount.volume, folder);
      else {
        await assert.rejects(change(mount.volume, folder), ConnectionError);
        await until("the session's end", () => !isRunning(pid));
        mount = await server.mount();
      }
      await strace.stop();
      // This strace cannot name setxattrat, which is one step that is all or nothing by itself.
      const calls = strace.output().match(/^(?!syscall_)\w+(?=\()/gm) ?? [];
      return { before, after: await look(mount.volume, folder, ids), calls };
    }

    for (const [name, change] of Object.entries(CHANGES)) {
      await t.step(name, async () => {
        const whole = await traced(change);
        assert.notDeepEqual(whole.after, whole.before);
        const counts = {};
        for (const call of whole.calls) {
          const when = counts[call] = (counts[call] ?? 0) + 1;
          const { after } = await traced(change, "-e", `inject=${call}:signal=KILL:when=${when}`);
          if (JSON.stringify(after) === JSON.stringify(whole.before)) continue;
          assert.deepEqual(
            after,
            whole.after,
            `killed at ${call} ${when}: ${JSON.stringify(after)}`,
          );
        }
      });
    }
  });
}
