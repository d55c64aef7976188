// System accounts for tests that need "root". They vanish with the test file's copy of /etc.
import { isolated } from "./needs.ts";
import { run } from "./run.ts";

/** Makes the user and its groups unless they exist, and sets the password. */
export async function addUser(name, password, groups = []) {
  if (!isolated) throw new Error("accounts are only made on a throwaway copy of the host");
  for (const group of groups) await run("groupadd", ["-f", group]);
  if ((await run("id", [name], { check: false })).code !== 0) {
    const membership = groups.length > 0 ? ["-g", groups[0], "-G", groups.join(",")] : [];
    await run("useradd", ["-l", "-M", "-s", "/bin/sh", ...membership, name]);
  }
  await run("chpasswd", ["-c", "SHA512"], { input: `${name}:${password}\n` });
  const id = async (flag) => Number((await run("id", [flag, name])).stdout);
  return { name, password, uid: await id("-u"), gid: await id("-g") };
}
