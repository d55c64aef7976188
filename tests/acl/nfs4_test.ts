// NFSv4 ACLs over AFP, on a FUSE filesystem that carries the attribute of ZFS or of an NFS mount.
import assert from "node:assert/strict";
import { Flag, Right } from "../../src/acl/mod.ts";
import { SecurityBit } from "../../src/client/mod.ts";
import { uuidBytes, WELL_KNOWN_UUIDS } from "../../src/ldap-uuid/uuid.ts";
import { getXattr, setXattr } from "../protocol/host_calls.ts";
import { refused } from "../protocol/suite.ts";
import { withServer } from "../server/support.ts";
import { seeded } from "../support/random.ts";
import { run } from "../support/run.ts";
import { aclOf, allow, deny, group, setAcl, user } from "./support.ts";

const ATTRIBUTES = { Zfs: "system.nfs4_acl_xdr", Nfs: "system.nfs4_acl" };
const words = (...values) =>
  Uint8Array.fromHex(values.map((value) => value.toString(16).padStart(8, "0")).join(""));

async function mountBoth({ root, folders }) {
  const source = new URL("nfs4_fs.c", import.meta.url).pathname;
  await run("gcc", ["-I/usr/include/fuse3", "-o", `${root}/nfs4_fs`, source, "-lfuse3"]);
  for (const [name, ACL] of Object.entries(ATTRIBUTES)) {
    const BACKING = `${root}/${name}`;
    Deno.mkdirSync(BACKING);
    Deno.chmodSync(BACKING, 0o777);
    await run(`${root}/nfs4_fs`, ["-o", "allow_other", folders[name]], { env: { ACL, BACKING } });
  }
}

withServer("NFSv4 ACLs", {
  modes: ["system"],
  needs: ["gcc", "nfs4_setfacl"],
  users: ["alice", "bob"],
  volumes: { Zfs: {}, Nfs: { "nfs4 domain": "example.test" } },
  prepare: mountBoth,
}, async (server, step) => {
  const { bob } = server.users;
  const client = await server.connect();
  const [zfs, nfs] = [await client.openVolume("Zfs"), await client.openVolume("Nfs")];
  const getfacl = async (name) =>
    (await run("nfs4_getfacl", [server.path("Nfs", name)])).stdout.match(/^[ADUL]:.*/gm);

  await step("random ACLs come back whole: order, denials, every right and flag", async () => {
    const random = seeded(4);
    const some = (bits) => bits.reduce((all, bit) => random.below(2) ? all | bit : all, 0);
    const subjects = [user(bob), user(server.users.alice), group(bob.gid), group(1)];
    const flags = ["Inherited", "FileInherit", "DirectoryInherit", "LimitInherit", "OnlyInherit"];
    for (const volume of [zfs, nfs]) {
      await volume.createDir("folder");
      for (let round = 0; round < 60; round++) {
        const entries = Array.from(
          { length: 1 + random.below(12) },
          () =>
            random.pick([allow, deny])(
              random.pick(subjects),
              some(Object.values(Right)),
              some(flags.map((name) => Flag[name])),
            ),
        );
        await setAcl(volume, "folder", ...entries);
        assert.deepEqual(await aclOf(volume, "folder"), entries);
      }
    }
  });

  await step("nfs4_getfacl reads what a Mac set", async () => {
    await nfs.createDir("set");
    await setAcl(
      nfs,
      "set",
      deny(WELL_KNOWN_UUIDS.everyone, Right.Delete),
      allow(user(bob), Right.ReadData | Right.WriteSecurity, Flag.FileInherit | Flag.OnlyInherit),
      allow(group(bob.gid), Right.AppendData | Right.DeleteChild, Flag.DirectoryInherit),
    );
    const lines = await getfacl("set");
    assert.deepEqual(lines.slice(0, 3), [
      "D::EVERYONE@:d",
      "A:fi:bob@example.test:rC",
      "A:dg:afpusers@example.test:aD",
    ]);
    assert.ok(lines.some((line) => line.startsWith("A::OWNER@")), "the mode stays");
  });

  await step("a Mac reads what nfs4_setfacl set, and writing it back changes nothing", async () => {
    await nfs.createFile("file");
    const path = server.path("Nfs", "file");
    const given =
      "D::bob@example.test:wa,A:g:afpusers@example.test:rxo,A::gone@far.test:r,A::OWNER@:rwatTnNcCy";
    await run("nfs4_setfacl", ["-s", given, path]);
    const entries = await aclOf(nfs, "file");
    assert.deepEqual(entries.slice(0, 2), [
      deny(user(bob), Right.WriteData | Right.AppendData),
      allow(group(bob.gid), Right.ReadData | Right.Execute | Right.TakeOwnership),
    ]);
    await refused(nfs.access("file", uuidBytes(user(bob)), Right.WriteData), "AccessDenied");
    await nfs.access("file", uuidBytes(user(bob)), Right.ReadData);
    const before = getXattr(path, ATTRIBUTES.Nfs);
    await setAcl(nfs, "file", ...entries);
    assert.deepEqual(getXattr(path, ATTRIBUTES.Nfs), before);
    await setAcl(nfs, "file", ...entries.slice(1));
    assert.deepEqual(await getfacl("file"), given.split(",").slice(1));
  });

  await step("ZFS's layout has five numbers for each entry, and outlasts a chmod", async () => {
    await zfs.createFile("file");
    const path = server.path("Zfs", "file");
    // Deny bob to write; allow the group to read; allow owner@ to read and write.
    const stored = words(0, 3, ...[1, 0, 0, 2, bob.uid], ...[0, 0x40, 0, 1, bob.gid], ...[
      0,
      0,
      1,
      3,
      1,
    ]);
    setXattr(path, ATTRIBUTES.Zfs, stored);
    const listed = [deny(user(bob), Right.WriteData), allow(group(bob.gid), Right.ReadData)];
    assert.deepEqual((await aclOf(zfs, "file")).slice(0, 2), listed);
    const { unix } = await zfs.getParms("file");
    await zfs.setParms("file", { unix: { ...unix, mode: 0o600 } });
    assert.deepEqual((await aclOf(zfs, "file")).slice(0, 2), listed);
    assert.deepEqual(getXattr(path, ATTRIBUTES.Zfs).subarray(8, 48), stored.subarray(8, 48));
    await zfs.setAcl("file", {}, SecurityBit.RemoveAcl);
    assert.deepEqual(await aclOf(zfs, "file"), []);
  });

  await server.closeClients();
  await server.halt();
  await run("umount", Object.values(server.folders));
});
