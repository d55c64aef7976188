// One volume as a share.
import type { GlobalOptions, VolumeOptions } from "../config/mod.ts";
import { nameList, type SmbSection } from "./smb_section.ts";

const octal = (mode: number): string => mode.toString(8).padStart(4, "0");
const isGroup = (name: string): boolean => name[0] === "@";

/** Makes vfs_fruit keep forks, Finder info, names and locks where afpd does. */
function setMetadata(share: SmbSection, options: VolumeOptions): void {
  share.set("vfs objects", "catia fruit streams_xattr");
  share.set("fruit:metadata", "netatalk");
  share.set("fruit:resource", "file");
  share.set("fruit:encoding", "native");
  share.set("fruit:locking", "netatalk");
  if (options["time machine"]) {
    share.notes.push("Samba shares no locks on a Time Machine volume: back up by AFP or by SMB");
  } else {
    // A client that caches a file under an oplock would miss what is written over AFP.
    share.set("oplocks", false);
    share.set("level2 oplocks", false);
    share.set("strict locking", true);
  }
  share.set("hide files", "/.AppleDouble/.AppleDB/.AppleDesktop/");
  if (options.ea === "samba") {
    share.set("streams_xattr:prefix", "user.");
    share.set("streams_xattr:store_stream_type", false);
  } else if (options.ea !== "none") {
    share.notes.push(
      'other extended attributes, such as Finder tags, are shared only with "ea = samba"',
    );
  }
  if (options.appledouble === "v2") {
    share.notes.push("Samba cannot read the forks and Finder info in .AppleDouble folders");
  }
}

/** In afp.conf `rolist` outranks `rwlist`; in smb.conf it is the other way round. */
function setWriters(share: SmbSection, options: VolumeOptions): void {
  const { rolist, rwlist } = options;
  const readOnly = options["read only"] || options["cnid scheme"] === "last";
  share.set("read only", readOnly || rwlist.length > 0);
  if (readOnly) return;
  if (rwlist.length === 0) return share.set("read list", nameList(rolist));
  const readers = rolist.map((name) => name.toLowerCase());
  const writers = rwlist.filter((name) => !readers.includes(name.toLowerCase()));
  share.set("write list", nameList(writers));
  if (rolist.length > 0 && [...rolist, ...writers].some(isGroup)) {
    share.withhold(`Samba lets those of ${nameList(rolist)} write who are in "write list" too`);
  }
}

/** In afp.conf `hosts deny` outranks `hosts allow`; in smb.conf it is the other way round. */
function setHosts(share: SmbSection, options: VolumeOptions): void {
  const allow = options["hosts allow"].join(" ");
  const deny = options["hosts deny"].join(" ");
  share.set("hosts allow", allow && deny ? `${allow} EXCEPT ${deny}` : allow);
  share.set("hosts deny", allow ? "ALL" : deny);
}

function setModes(share: SmbSection, options: VolumeOptions): void {
  if (options.umask === 0 && options["file perm"] === 0 && options["directory perm"] === 0) return;
  const umask = options.umask || 0o022;
  share.set("create mask", octal(0o666 & ~umask));
  share.set("directory mask", octal(0o777 & ~umask));
  share.set("force create mode", octal(options["file perm"] & ~options.umask));
  share.set("force directory mode", octal(options["directory perm"] & ~options.umask));
}

/** Fills in all of a share but its path. */
export function describeShare(
  share: SmbSection,
  options: VolumeOptions,
  global: GlobalOptions,
): void {
  share.set("valid users", nameList(options["valid users"]));
  share.set("invalid users", nameList(options["invalid users"]));
  setWriters(share, options);
  setHosts(share, options);
  setModes(share, options);
  share.set("force user", global["force user"]);
  share.set("force group", global["force group"]);
  share.set("admin users", global["admin group"] && nameList([`@${global["admin group"]}`]));
  if (options["veto files"].length > 0) {
    share.set("veto files", `/${options["veto files"].join("/")}/`);
    share.set("delete veto files", options["delete veto files"]);
  }
  setMetadata(share, options);
  if (options["time machine"]) {
    const limit = options["vol size limit"];
    share.set("fruit:time machine", true);
    share.set("fruit:time machine max size", limit > 0 ? `${limit}M` : "");
  }
  if (options.password !== "") share.withhold("SMB has no volume passwords");
  if (options.preexec !== "" && options["preexec close"]) {
    share.withhold('"preexec" decides who may mount, and is not carried over');
  } else if (options.preexec !== "" || options.postexec !== "") {
    share.notes.push('"preexec" and "postexec" are not carried over');
  }
  if (options["vol charset"] !== global["vol charset"]) {
    share.notes.push(`Samba cannot have ${options["vol charset"]} names on one share alone`);
  }
}
