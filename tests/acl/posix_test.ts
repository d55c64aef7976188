// POSIX ACLs over AFP, held against setfacl, getfacl and the kernel's own decisions.
import assert from "node:assert/strict";
import { Flag, Right } from "../../src/acl/mod.ts";
import { SecurityBit } from "../../src/client/mod.ts";
import { uuidBytes, uuidText, WELL_KNOWN_UUIDS } from "../../src/ldap-uuid/uuid.ts";
import { getXattr } from "../protocol/host_calls.ts";
import { outcome, refused, RESOURCE, text } from "../protocol/suite.ts";
import { logged, reload, withServer } from "../server/support.ts";
import { seeded } from "../support/random.ts";
import { run } from "../support/run.ts";
import { aclOf, allow, deny, EXECUTE, getfacl, group, kernelRights, READ } from "./support.ts";
import { setAcl, setfacl, user, WRITE } from "./support.ts";

const INHERIT = Flag.FileInherit | Flag.DirectoryInherit;
const { everyone } = WELL_KNOWN_UUIDS;
const volumes = { Share: {}, Off: { acls: false }, Simple: { "chmod request": "simple" } };

/** This user's byte of the access rights, as `rw` bits. */
const shownRights = ({ unix: { rights } }) =>
  (rights & 2 << 24 ? 4 : 0) | (rights & 4 << 24 ? 2 : 0);

withServer("POSIX ACLs", {
  modes: ["system"],
  needs: ["setfacl"],
  users: ["alice", "bob", { name: "carol", groups: ["afpusers", "red", "blue"] }],
  volumes,
}, async (server, step) => {
  const { alice, bob, carol } = server.users;
  const gidOf = async (name) => Number((await run("getent", ["group", name])).stdout.split(":")[2]);
  const [red, blue] = [await gidOf("red"), await gidOf("blue")];
  const { client, volume } = await server.mount();
  const path = (name) => server.path("Share", name);
  const chmod = (volume, name, mode) =>
    volume.setParms(name, { unix: { uid: alice.uid, gid: alice.gid, mode } });
  const file = async (name, mode = 0o600) => {
    await volume.writeFile(name, "text");
    await chmod(volume, name, mode);
  };

  await step("what setfacl sets, a Mac sees, with the mask hidden", async () => {
    await file("seen", 0o640);
    await setfacl(path("seen"), "-m", "u:bob:rw,g:red:r");
    assert.deepEqual(await aclOf(volume, "seen"), [
      allow(user(bob), READ | WRITE),
      allow(group(red), READ),
    ]);
    assert.equal((await volume.getParms("seen")).unix.mode & 0o777, 0o640);
    const { owner } = await volume.getAcl("seen", SecurityBit.Owner);
    assert.deepEqual([uuidText(owner), owner], [user(alice), (await client.getUserInfo(4)).uuid]);
  });

  await step("what a Mac sets, getfacl shows and the kernel enforces, on both forks", async () => {
    await file("set");
    await volume.writeFile("set", "fork", RESOURCE);
    await setAcl(volume, "set", allow(user(bob), READ), allow(group(blue), READ | WRITE));
    assert.equal(
      await getfacl(path("set")),
      "user::rw-\nuser:bob:r--\ngroup::---\ngroup:blue:rw-\nmask::rw-\nother::---",
    );
    const theirs = (await server.mount("Share", "bob")).volume;
    assert.equal(text(await theirs.readFile("set", RESOURCE)), "fork");
    await refused(theirs.writeFile("set", "no"), "AccessDenied");
    await refused(setAcl(theirs, "set", allow(user(bob), WRITE)), "AccessDenied");
    await volume.setAcl("set", {}, SecurityBit.RemoveAcl);
    assert.equal(await getfacl(path("set")), "user::rw-\ngroup::---\nother::---");
  });

  await step("only_inherit goes to the default ACL alone, and is inherited", async () => {
    await volume.createDir("folder");
    await setAcl(
      volume,
      "folder",
      allow(user(bob), READ, INHERIT | Flag.OnlyInherit),
      allow(user(carol), READ, INHERIT),
    );
    const lines = (await getfacl(path("folder"))).split("\n").filter((line) =>
      /bob|carol/.test(line)
    );
    assert.deepEqual(lines, ["user:carol:r--", "default:user:bob:r--", "default:user:carol:r--"]);
    await volume.createFile("folder/new");
    assert.deepEqual(await aclOf(volume, "folder/new"), [
      allow(user(bob), READ),
      allow(user(carol), READ),
    ]);
    await file("moved");
    await volume.move("moved", "folder");
    await volume.setAcl("folder/moved", { acl: { flags: 0, entries: [] } }, SecurityBit.Inherit);
    assert.match(await getfacl(path("folder/moved")), /user:bob:r--/);
  });

  await step(
    "a chmod leaves named entries in force, unless chmod request says otherwise",
    async () => {
      await chmod(volume, "seen", 0o600);
      assert.deepEqual(await kernelRights("bob", path("seen")), [6]);
      const simple = await client.openVolume("Simple");
      await simple.createFile("file");
      await setfacl(server.path("Simple", "file"), "-m", "u:bob:rw");
      await chmod(simple, "file", 0o600);
      assert.deepEqual(await kernelRights("bob", server.path("Simple", "file")), [0]);
      const off = await client.openVolume("Off");
      assert.deepEqual([volume, off].map(({ parameters }) => parameters.attributes & 0x800), [
        0x800,
        0,
      ]);
    },
  );

  await step("a deny entry takes the right away, and the log tells what was lost", async () => {
    await file("denied", 0o666);
    await setAcl(volume, "denied", deny(user(bob), Right.WriteData));
    assert.deepEqual(await kernelRights("bob", path("denied")), [4]);
    await logged(server, /a POSIX ACL cannot hold all.*denied.*deny entry/);
  });

  await step(
    "everyone is not gid 12, and everyone deny delete leaves a folder writable",
    async () => {
      await volume.createDir("Documents");
      await setAcl(volume, "Documents", deny(everyone, Right.Delete));
      await volume.writeFile("Documents/letter", "text");
      await file("public");
      await setAcl(volume, "public", allow(everyone, READ));
      assert.equal(await getfacl(path("public")), "user::rw-\ngroup::r--\nother::r--");
    },
  );

  await step("an unknown UUID fails the whole write", async () => {
    const before = await getfacl(path("seen"));
    const stranger = "01234567-89AB-CDEF-0123-456789ABCDEF";
    await refused(
      setAcl(volume, "seen", allow(user(carol), READ), allow(stranger, READ)),
      "ParamErr",
    );
    assert.equal(await getfacl(path("seen")), before);
  });

  await step("an outsider whom the ACL lets into a 0770 folder sees it writable", async () => {
    const theirs = (await server.mount("Share", "carol")).volume;
    for (const entry of ["u:carol:rwx", "g:red:rwx"]) {
      const name = entry[0];
      Deno.mkdirSync(path(name), { mode: 0o770 });
      assert.equal(shownRights(await theirs.getParms(name)), 0);
      await setfacl(path(name), "-m", entry);
      assert.equal(shownRights(await theirs.getParms(name)), 6);
      await theirs.createFile(`${name}/theirs`);
    }
  });

  await step(
    "over random ACLs, the rights shown are the kernel's, and writing back changes nothing",
    async () => {
      const random = seeded(5);
      const bits = () => random.below(8);
      const names = Array.from({ length: 150 }, (_, at) => `random ${at}`);
      const script = [];
      for (const [at, name] of names.entries()) {
        if (at % 2) Deno.mkdirSync(path(name));
        else Deno.writeTextFileSync(path(name), "");
        Deno.chownSync(
          path(name),
          random.pick([alice, alice, carol]).uid,
          random.pick([0, red, alice.gid]),
        );
        const named = ["u:bob", "u:carol", "u:alice", "g:red", "g:blue", "g:afpusers"]
          .filter(() => random.below(3) === 0).map((who) => `${who}:${bits()}`);
        const entries = [`u::${bits()}`, `g::${bits()}`, `o::${bits()}`, ...named, `m::${bits()}`];
        if (at % 6 === 1) entries.push(`d:u:bob:${bits()}`, `d:g:red:${bits()}`);
        script.push(`setfacl --set ${entries} "${name}"`);
      }
      await run("sh", ["-ec", script.join("\n")], { cwd: server.folders.Share });
      for (const who of [alice, bob, carol]) {
        const theirs = (await server.mount("Share", who.name)).volume;
        const allowed = await kernelRights(who.name, ...names.map(path));
        for (const [at, name] of names.entries()) {
          const about = `${who.name}: ${script[at]}`;
          assert.equal(shownRights(await theirs.getParms(name)), allowed[at] & 6, about);
          const asked = at % 2
            ? [[EXECUTE, 1]]
            : [[Right.ReadData, 4], [Right.WriteData, 2], [EXECUTE, 1]];
          for (const [right, bit] of asked) {
            const result = await outcome(volume.access(name, uuidBytes(user(who)), right));
            assert.equal(result === "NoErr", (allowed[at] & bit) !== 0, `${right} of ${about}`);
          }
        }
      }
      for (const name of names.filter((name) => Deno.statSync(path(name)).uid === alice.uid)) {
        const stored = () =>
          ["access", "default"].map((kind) => getXattr(path(name), `system.posix_acl_${kind}`));
        const before = stored();
        await volume.setAcl(name, await volume.getAcl(name, 7));
        assert.deepEqual(stored(), before, name);
      }
    },
  );

  await step("map acls shows the effect nowhere, or in the mode too", async () => {
    for (const [mapping, rights, other] of [["none", 0, 0], ["mode", 6, 7]]) {
      await reload(server, { global: { "map acls": mapping } });
      const item = await (await server.mount("Share", "carol")).volume.getParms("u");
      assert.deepEqual([shownRights(item), item.unix.mode & 7], [rights, other]);
    }
  });
});
