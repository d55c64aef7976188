// A real Samba with the configuration that `afpd samba` prints, beside afpd on the same folder.
import assert from "node:assert/strict";
import { finderInfo } from "../../src/client/mod.ts";
import { OpenMode } from "../../src/wire/mod.ts";
import { bytes, READ_WRITE, refused, RESOURCE, sameBytes, text } from "../protocol/suite.ts";
import { afpd, withServer } from "../server/support.ts";
import { startProcess } from "../support/process.ts";
import { seeded } from "../support/random.ts";
import { run, until } from "../support/run.ts";

withServer("Samba", {
  modes: ["system"],
  needs: ["smbd", "smbclient"],
  volumes: { Share: { ea: "samba" }, Private: { "valid users": "nobody" } },
}, async (server, step) => {
  const { password } = server.users.alice;
  Deno.writeTextFileSync(
    "/etc/samba/smb.conf",
    (await afpd(["samba", "-F", server.configPath])).stdout,
  );
  assert.doesNotMatch((await run("testparm", ["-s"])).stderr, /unknown|error/i);
  await run("smbpasswd", ["-s", "-a", "alice"], { input: `${password}\n${password}\n` });
  Deno.mkdirSync("/run/samba", { recursive: true });
  const smbd = startProcess(["smbd", "--foreground"]);
  const login = (share) => [`//127.0.0.1/${share}`, "-U", `alice%${password}`];
  const smb = (command, share = "Share") =>
    run("smbclient", [...login(share), "-c", command], { cwd: server.root, check: false });
  await until("Samba", async () => (await smb("ls")).code === 0);
  const get = async (name) => {
    const { code, stdout } = await smb(`get ${name} got`);
    assert.equal(code, 0, stdout);
    return Deno.readFileSync(`${server.root}/got`);
  };
  const { volume } = await server.mount();

  await step("smbclient reads the forks, the Finder info and an attribute", async () => {
    const fork = seeded(9).bytes(70_000), info = finderInfo("TEXT", "ttxt");
    await volume.writeFile("file", "data");
    await volume.writeFile("file", fork, RESOURCE);
    await volume.setParms("file", { finderInfo: info });
    await volume.setXattr("file", "tag", bytes("abc"));
    assert.equal(text(await get("file")), "data");
    sameBytes(await get("file:AFP_Resource"), fork);
    assert.deepEqual((await get("file:AFP_AfpInfo")).subarray(16, 48), info);
    assert.equal(text(await get("file:tag")), "abc");
    assert.doesNotMatch((await smb("ls")).stdout, /\._file/);
    assert.match((await smb("ls", "Private")).stdout, /ACCESS_DENIED/);
  });

  await step("what smbclient stores is seen at the next request", async () => {
    Deno.writeTextFileSync(`${server.root}/put`, "from SMB");
    assert.equal((await smb("put put file:tag; put put file")).code, 0);
    assert.equal(text(await volume.readFile("file")), "from SMB");
  });

  await step("a deny mode holds across the two servers, both ways", async () => {
    const mode = READ_WRITE.mode | OpenMode.DenyRead | OpenMode.DenyWrite;
    const fork = await volume.openFork("file", { mode });
    assert.match((await smb("get file got")).stdout, /SHARING_VIOLATION/);
    await fork.close();
    const holder = new Deno.Command("smbclient", {
      args: login("Share"),
      stdin: "piped",
      stdout: "null",
    }).spawn();
    const input = holder.stdin.getWriter();
    await input.write(bytes("open file\n"));
    await until("Samba's open", async () => (await volume.getParms("file")).attributes & 8);
    await refused(volume.openFork("file", { mode }), "DenyConflict");
    await input.close();
    await holder.status;
  });
  await smbd.stop();
});
