// What the tests of ACLs share.
import { Kind, READING, Right, WRITING } from "../../src/acl/mod.ts";
import { synthesisedUuid, uuidBytes, uuidText } from "../../src/ldap-uuid/uuid.ts";
import { run } from "../support/run.ts";

export const READ = READING, WRITE = WRITING, EXECUTE = Right.Execute;

const entry = (kind) => (uuid, rights, flags = 0) => ({
  uuid: uuidBytes(uuid),
  flags: kind | flags,
  rights,
});
export const allow = entry(Kind.Allow), deny = entry(Kind.Deny);

export const user = ({ uid }) => synthesisedUuid("user", uid);
export const group = (gid) => synthesisedUuid("group", gid);

export const setAcl = (volume, path, ...entries) =>
  volume.setAcl(path, { acl: { flags: 0, entries } });
export const aclOf = async (volume, path) => (await volume.getAcl(path)).acl.entries;
export const uuidsOf = async (volume, path) =>
  (await aclOf(volume, path)).map(({ uuid }) => uuidText(uuid));

export const getfacl = async (path) => (await run("getfacl", ["-cpE", path])).stdout.trim();
export const setfacl = (path, ...args) => run("setfacl", [...args, path]);

/** What the kernel lets a user do to each path, as `rwx` bits. */
export async function kernelRights(name, ...paths) {
  const script =
    'for p; do n=0; for t in r w x; do n=$((n*2)); /usr/bin/test -$t "$p" && n=$((n+1)); done; echo $n; done';
  const become = [`--reuid=${name}`, `--regid=afpusers`, "--init-groups"];
  const { stdout } = await run("setpriv", [...become, "sh", "-c", script, "sh", ...paths]);
  return stdout.trim().split("\n").map(Number);
}
