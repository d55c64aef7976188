// Clients that we did not write, with all that they say to the server captured for Wireshark.
import assert from "node:assert/strict";
import { join } from "node:path";
import { GVFS_NEEDS, withGvfs } from "../support/gvfs.ts";
import { testNeeding } from "../support/needs.ts";
import { processTree, startProcess } from "../support/process.ts";
import { run } from "../support/run.ts";
import { REPOSITORY, startServer } from "../support/server.ts";

const NEEDS = [...GVFS_NEEDS, "nmap", "tcpdump", "tshark"];
const GIBIBYTE = 2 ** 30;

const shell = async (script, cwd) => (await run("bash", ["-ec", script], { cwd })).stdout;
const checksums = (folder) =>
  shell("find . -type f -print0 | sort -z | xargs -0 sha256sum; find . -type d | sort", folder);

/** Copies the tree `$FROM` to `$TO` by gio, which takes one folder's files at a time. */
const COPY_TREE = `
  copy_tree() {
    (cd "$LOCAL" && find . -type d) | while read -r folder; do
      folder=\${folder#.}
      gio mkdir "$2$folder"
      mapfile -t names < <(find "$LOCAL$folder" -maxdepth 1 -type f -printf '%f\\n')
      if [ \${#names[@]} -gt 0 ]; then gio copy "\${names[@]/#/$1$folder/}" "$2$folder/"; fi
    done
  }`;

/** Captures the traffic of `work`, and holds it to Wireshark's dissector. */
async function dissected(server, work, limit = []) {
  const file = join(server.root, "capture.pcap");
  const flags = ["-i", "lo", "-B", "262144", "-Z", "root", "--immediate-mode", ...limit];
  const tcpdump = startProcess(["tcpdump", ...flags, "-w", file, "tcp port 548"]);
  await tcpdump.printed(/listening on/);
  try {
    await work();
  } finally {
    await tcpdump.stop("SIGINT");
  }
  const fields = ["-T", "fields", "-e", "_ws.malformed", "-e", "_ws.col.Info"];
  const options = ["-o", "tcp.reassemble_out_of_order:TRUE", "-Y", "dsi || _ws.malformed"];
  const rows = (await run("tshark", ["-n", "-r", file, ...options, ...fields])).stdout.split("\n");
  Deno.removeSync(file);
  // Wireshark faults gvfs's own OpenSession request, for having no options.
  const faulted = rows.filter((row) => /malformed/i.test(row) && !/Request OpenSession/.test(row));
  assert.deepEqual(faulted, []);
  return rows.join("\n");
}

function peakMebibytes(server) {
  const peak = (pid) => Deno.readTextFileSync(`/proc/${pid}/status`).match(/VmHWM:\s*(\d+)/)[1];
  return Math.max(...processTree(server.pid).map(peak)) / 1024;
}

testNeeding(NEEDS, "gvfs, nmap and tshark", async (t) => {
  await using server = await startServer({
    global: { "afp port": 548, "server name": "Archive box" },
    volumes: { Share: {}, Private: { "valid users": "bob" } },
  });
  const { alice } = server.users;
  const login = { user: "alice", password: alice.password, volume: "Share" };
  const local = join(server.root, "local"), back = join(server.root, "back");

  await t.step("gvfs copies a real tree in and out", async () => {
    const packages = "@noble @types/node ldapts iconv-lite mysql2 @homebridge";
    await shell(`mkdir ${local} && cp -rL ${packages} ${local}`, join(REPOSITORY, "node_modules"));
    await shell(`cp -r src docs ${local}; echo text > "${local}/Grüße aus Köln.txt"`, REPOSITORY);
    const expected = await checksums(local);
    assert.ok(expected.match(/^\w{64} /gm).length >= 1000);
    const script = `${COPY_TREE}; copy_tree "$LOCAL" "$V/tree"; copy_tree "$V/tree" "${back}"`;
    const said = await dissected(server, () => withGvfs(login, script, { env: { LOCAL: local } }));
    assert.match(said, /FPWriteExt request[^]*FPReadExt reply/);
    assert.equal(await checksums(server.path("Share", "tree")), expected);
    assert.equal(await checksums(back), expected);
    const owners = await shell("find tree -printf '%U\\n' | sort -u", server.folders.Share);
    assert.equal(owners, `${alice.uid}\n`);
    assert.match(server.log(), /login succeeded.*user="alice" uam="DHX2"/);
  });

  await t.step("gvfs copies 1 GiB in and out, and memory does not grow with it", async () => {
    const large = join(local, "large"), stored = server.path("Share", "large");
    const cipher = "openssl enc -aes-128-ctr -K 01 -iv 01 2> /dev/null";
    await shell(`head -c ${GIBIBYTE} /dev/zero | ${cipher} > ${large}`);
    const before = peakMebibytes(server);
    // The session must still be there when its memory is looked at.
    const peak = "cat /proc/$(pgrep -n -u alice)/status";
    let status;
    // Wireshark keeps what it reassembles in memory, so it gets the first packets alone.
    await dissected(server, async () => {
      const script = `gio copy ${large} "$V/large"; gio copy "$V/large" ${back}/large; ${peak}`;
      status = (await withGvfs(login, script)).stdout;
    }, ["-c", "4000"]);
    await shell(`cmp ${large} ${stored} && cmp ${large} ${back}/large`);
    assert.equal(Deno.statSync(stored).uid, alice.uid);
    assert.ok(status.match(/VmHWM:\s*(\d+)/)[1] / 1024 < before + 32, status);
    await shell(`rm ${large} ${stored} ${back}/large`);
  });

  await t.step("nmap reports the truth", async () => {
    await (await server.mount()).volume.writeFile("note.txt", "twelve bytes");
    let stdout;
    await dissected(server, async () => {
      ({ stdout } = await run("nmap", [
        ...["-n", "-Pn", "-sT", "-p548", "--script", "afp-serverinfo,afp-showmount,afp-ls"],
        ...["--script-args", `afp.username=alice,afp.password=${alice.password}`, "127.0.0.1"],
      ]));
    });
    const { signature } = await (await server.connect()).getServerInfo();
    for (
      const truth of [
        /Server Name: Archive box/,
        /AFP Versions: .*AFP3\.4/,
        /UAMs: DHX2, DHCAST128, No User Authent/,
        RegExp(`Server Signature: ${signature.toHex()}`),
        /Network Addresses: \n.* 127\.0\.0\.1\n/,
        /afp-showmount: \n\| +Share\n\| +Owner: Search,Read,Write/,
        RegExp(`-rw\\S+ +${alice.uid} +${alice.gid} +12 +\\S+ +note\\.txt`),
        /drwx\S+ .* tree/,
      ]
    ) assert.match(stdout, truth);
    assert.doesNotMatch(stdout, /Private/);
    assert.match(server.log(), /login succeeded.*uam="DHCAST128"/);
  });

  await t.step("IDs are the same after a restart", async () => {
    const ids = async () => {
      const { volume } = await server.mount();
      const items = [...await volume.list("tree"), ...await volume.list("tree/src/volume")];
      return Object.fromEntries(items.map(({ name, id }) => [name, id]));
    };
    const before = await ids();
    await server.restart();
    assert.deepEqual(await ids(), before);
  });
});

testNeeding(GVFS_NEEDS, "gvfs copies, moves and deletes in portable mode", async () => {
  await using server = await startServer({ mode: "portable", global: { "afp port": 548 } });
  const script = `gio mkdir "$V/in"; gio copy src/wire/*.ts "$V/in/"
    gio copy "$V/in/reader.ts" "$V/copy"; gio move "$V/copy" "$V/moved"; gio remove "$V/in/mod.ts"
    gio cat "$V/moved"`;
  const login = { user: "alice", password: server.users.alice.password, volume: "Share" };
  const { stdout } = await withGvfs(login, script, { cwd: REPOSITORY });
  assert.equal(stdout, Deno.readTextFileSync(join(REPOSITORY, "src/wire/reader.ts")));
  const { stdout: differences } = await run("diff", [
    ...["-r", "-x", ".AppleDouble", join(REPOSITORY, "src/wire"), server.path("Share", "in")],
  ], { check: false });
  assert.match(differences, /^Only in \S+src\/wire: mod\.ts\n$/);
});
