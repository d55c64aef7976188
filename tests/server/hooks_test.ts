// `preexec` and `postexec`, which need system mode.
import { deepStrictEqual, notStrictEqual, ok } from "node:assert";
import { join } from "node:path";
import { names, outcome } from "../protocol/suite.ts";
import { until } from "../support/run.ts";
import { logged, statusOf, withServer } from "./support.ts";

const AWKWARD = 'it\'s `id` & "more" > x';

withServer("hooks", { modes: ["system"], start: false }, async (server, step) => {
  const scratch = join(server.root, "scratch");
  Deno.mkdirSync(scratch);
  Deno.chmodSync(scratch, 0o777);
  const trail = join(scratch, "trail");
  const lines = () => Deno.readTextFileSync(trail).split("\n").filter(Boolean);
  const trailIs = async (...expected) => {
    await until(`${expected.length} lines from the hooks`, () => lines().length >= expected.length);
    deepStrictEqual(lines(), expected);
    Deno.truncateSync(trail);
  };
  Deno.writeTextFileSync(trail, "");
  Deno.chmodSync(trail, 0o666);
  await server.configure({
    volumes: {
      Traced: { preexec: `echo pre $u $v $i >> ${trail}`, postexec: `echo post $u >> ${trail}` },
      Who: { preexec: `id -ru >> ${trail} && id -u >> ${trail} && ls /proc/self/fd >> ${trail}` },
      [AWKWARD]: { preexec: `printf '%s\\n' $v >> ${trail}` },
      Strict: { preexec: "exit 3", "preexec close": true },
      Lenient: { preexec: "exit 3" },
      Made: { path: `${scratch}/$u`, preexec: "mkdir -p $d/inside" },
      Slow: { preexec: `echo began >> ${trail} && timeout 60 cat ${scratch}/gate` },
    },
  });
  await server.start();
  const client = await server.connect();

  await step("preexec has ended before the volume opens; postexec follows its close", async () => {
    const volume = await client.openVolume("Traced");
    deepStrictEqual(lines(), ["pre alice Traced 127.0.0.1"]);
    await client.openVolume("Traced");
    await volume.close();
    await trailIs("pre alice Traced 127.0.0.1", "post alice");
  });

  await step("a hook runs as the user, with none of the server's descriptors", async () => {
    await client.openVolume("Who");
    const uid = String(server.users.alice.uid);
    // The fourth descriptor is the folder that ls reads.
    await trailIs(uid, uid, "0", "1", "2", "3");
  });

  await step("a variable is one word, and is never run", async () => {
    await client.openVolume(AWKWARD);
    await trailIs(AWKWARD);
  });

  await step("a failing preexec refuses the volume only with preexec close", async () => {
    notStrictEqual(await outcome(client.openVolume("Strict")), "NoErr");
    await client.openVolume("Lenient");
    await logged(server, /preexec failed.*volume="Lenient".*exit 3/);
  });

  await step("preexec may make the volume's folder", async () => {
    const volume = await client.openVolume("Made");
    deepStrictEqual(names(await volume.list()), ["inside"]);
    await volume.writeFile("file", "1");
  });

  await step("a slow hook holds up nobody else", async () => {
    await new Deno.Command("mkfifo", { args: ["-m", "666", `${scratch}/gate`] }).output();
    let opened = false;
    const opening = client.openVolume("Slow").then(() => opened = true);
    await trailIs("began");
    await (await server.mount("Lenient")).client.close();
    ok(!opened);
    await Deno.writeTextFile(`${scratch}/gate`, "go");
    await opening;
  });

  const endings = {
    "the connection breaks": (client) => client.drop(),
    "the session is killed": async () =>
      Deno.kill((await statusOf(server)).sessions.at(-1).pid, "SIGKILL"),
    "the server stops": () => server.halt(),
  };
  for (const [name, end] of Object.entries(endings)) {
    await step(`postexec runs when ${name}`, async () => {
      await end((await server.mount("Traced")).client);
      await trailIs("pre alice Traced 127.0.0.1", "post alice");
    });
  }
});

withServer("without the right to run programs, preexec close keeps the volume shut", {
  modes: ["portable"],
  volumes: { Share: {}, Guarded: { preexec: "true", "preexec close": true } },
}, async (server) => {
  const { client } = await server.mount();
  notStrictEqual(await outcome(client.openVolume("Guarded")), "NoErr");
  await logged(server, /--allow-run/);
});
