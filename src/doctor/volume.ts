import { dirname } from "node:path";
import type { Account } from "../accounts/account.ts";
import { PasswordFile } from "../accounts/password_file/password_file.ts";
import { folderProblem } from "../config/files.ts";
import type { ConfiguredVolume, GlobalOptions, VolumeSection } from "../config/mod.ts";
import { type Folder, type Host, SELF } from "../host/mod.ts";
import { ownUid } from "../host/granted.ts";
import { SILENT_LOG } from "../log/log.ts";
import { Permissions } from "../volume/permissions.ts";
import { failure, fine, note, type Observation, shellWord, warning } from "./observation.ts";
import { refusal } from "./paths.ts";
import { examineTimeMachine } from "./time_machine.ts";

/** Which ACLs a filesystem has does not depend on who asks. */
const ANYBODY: Account = {
  name: "",
  uid: 0,
  gid: 0,
  groups: [],
  groupNames: [],
  home: "",
  fullName: "",
  guest: false,
};
const ANY_ATTRIBUTE = "user.afpd";
const LITTLE_SPACE = 64 << 20;
const ACL_NAMES = { posix: "POSIX", zfs: "NFSv4", nfs: "NFSv4" } as const;

function missingFolder({ path, options }: ConfiguredVolume, problem: string): Observation {
  if (options.preexec !== "") return note(`${path}: ${problem}, unless "preexec" makes it`);
  const remedy = problem.includes("no such")
    ? `mount its filesystem, correct "path", or mkdir -p ${shellWord(path)}`
    : 'correct "path", or the permissions of the folders above it';
  return failure(`${path}: ${problem}`, remedy);
}

function writing(volume: ConfiguredVolume, root: Folder, asUsers: boolean): Observation[] {
  const { path, perUser, readOnly } = volume;
  if (readOnly || perUser) return [];
  const problem = refusal(path, "W_OK");
  if (problem) {
    const remedy = 'let this user write there, mount it writable, or set "read only = yes"';
    return [failure(`${path} cannot be written (${problem})`, remedy)];
  }
  const { uid, gid, mode } = root.stat(SELF)!;
  const hasAcl = root.listXattrs(SELF).some((name) => /^system\..*acl/.test(name));
  const rootsAlone = uid === 0 && !(mode & 0o002) && (gid === 0 || !(mode & 0o020)) && !hasAcl;
  if (!asUsers || !rootsAlone) return [];
  const word = shellWord(path);
  const remedy = `chown USER ${word}; or chgrp GROUP ${word} && chmod g+ws ${word}`;
  return [warning(`only root may add files to ${path}`, remedy)];
}

function metadata({ options }: ConfiguredVolume, root: Folder, system: boolean): Observation {
  const inFiles = "Mac metadata is kept in .AppleDouble folders";
  if (options.ea === "ad") return fine(inFiles);
  if (system && root.supportsXattr(ANY_ATTRIBUTE)) return fine("extended attributes work");
  const why = system ? "the filesystem has no extended attributes" : "this is portable mode";
  if (options.ea === "auto" || options.ea === "none") return note(`${inFiles}: ${why}`);
  const how = system ? "mount with user_xattr (on ZFS, set xattr=sa)" : "run with deno run -A";
  return warning(`${inFiles} despite "ea = ${options.ea}": ${why}`, `${how}, or set "ea = ad"`);
}

function acls({ options }: ConfiguredVolume, root: Folder): Observation[] {
  if (!options.acls) return [];
  const { kind } = new Permissions(root, ANYBODY, options, "none", SILENT_LOG, true);
  if (kind !== "none") return [fine(`${ACL_NAMES[kind]} ACLs work`)];
  const remedy = 'mount with acl (on ZFS, set acltype=posix), or set "acls = no"';
  return [warning("the filesystem has no ACLs", remedy)];
}

async function lists({ options }: ConfiguredVolume, global: GlobalOptions): Promise<Observation[]> {
  const { examineLists } = await import("./accounts.ts");
  const others = new Set<string>();
  try {
    const file = new PasswordFile(global["afpd passwd file"], global["mac charset"]);
    for (const { name, groups = [] } of file.entries()) {
      for (const each of [name, ...groups.map((group) => `@${group}`)]) {
        others.add(each.toLowerCase());
      }
    }
  } catch { /* The examination of the logins reports it. */ }
  return examineLists(options, global, others);
}

/** A volume's folder and filesystem. With a folder for each user, it is the one above them. */
export async function examineVolume(
  volume: ConfiguredVolume,
  global: GlobalOptions,
  host: Host,
): Promise<Observation[]> {
  const { perUser, readOnly, options } = volume;
  const path = perUser ? dirname(volume.path.replace(/\$[cfgiuv].*/s, "-")) : volume.path;
  const problem = folderProblem(path);
  if (problem) return [missingFolder({ ...volume, path }, problem)];
  const system = host.actsAsUser;
  const root = host.openRoot(path);
  try {
    const space = root.space();
    const full = !readOnly && space.total > 0 && space.free < LITTLE_SPACE;
    return [
      fine(perUser ? `${path} is there, for the folders ${volume.path}` : `${path} is there`),
      ...writing(volume, root, system && ownUid() === 0),
      metadata(volume, root, system),
      ...system ? [...acls(volume, root), ...await lists(volume, global)] : [],
      ...full ? [warning("the filesystem is nearly full", "free some space")] : [],
      ...options["time machine"] ? examineTimeMachine(volume, global, root) : [],
    ];
  } finally {
    root.close();
  }
}

/** Whether `basedir regex` matches any home in /etc/passwd. */
export function examineHomes(homes: VolumeSection | null): Observation[] {
  if (!homes) return [];
  const pattern = new RegExp(homes.options["basedir regex"]);
  const { length } = Deno.readTextFileSync("/etc/passwd").split("\n")
    .map((line) => line.split(":")[5])
    .filter((home) => home && !folderProblem(home) && pattern.test(Deno.realPathSync(home)));
  if (length > 0) return [fine(`"basedir regex" matches ${length} of the homes in /etc/passwd`)];
  const remedy = "make it match the real path of the homes, unless they all come from a directory";
  return [warning('"basedir regex" matches no home in /etc/passwd', remedy)];
}
