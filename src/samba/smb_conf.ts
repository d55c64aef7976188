import { join } from "node:path";
import { type Config, configuredVolumes, type GlobalOptions } from "../config/mod.ts";
import { describeShare } from "./share.ts";
import { SmbSection } from "./smb_section.ts";

/** An smb.conf. Each note is also a comment in the text. */
export interface SmbConf {
  text: string;
  notes: string[];
}

const SUBSTITUTIONS: Readonly<Record<string, string>> = { u: "%U", g: "%G", i: "%I", h: "%h" };

function globalSection(global: GlobalOptions): SmbSection {
  const section = new SmbSection("global");
  section.set("server string", global["server name"]);
  section.set("server min protocol", "SMB2");
  section.set("load printers", false);
  section.set("fruit:model", global["mimic model"]);
  if (!global["vol charset"].startsWith("UTF8")) section.set("unix charset", global["vol charset"]);
  if (global["uam list"].includes("uams_guest.so")) {
    section.set("map to guest", "Bad User");
    section.set("guest account", global["guest account"]);
  }
  const hosts = global["afp listen"].map(({ host }) => host);
  const interfaces = [...global["afp interfaces"], ...hosts];
  if (interfaces.length > 0 && !hosts.includes("0.0.0.0") && !hosts.includes("::")) {
    section.set("interfaces", interfaces.join(" "));
    section.set("bind interfaces only", true);
  }
  return section;
}

/** A name that Samba accepts, and that no other section has. */
function shareName(name: string, taken: readonly SmbSection[]): string {
  const plain = name.replace(/\$[cfgiu]('s)?/g, "").replace(/[%<>*?|/\\+=;:",[\]]/g, "-").trim();
  const used = ["globals", "homes", "printers", "ipc$", ...taken.map((s) => s.name.toLowerCase())];
  const wanted = plain || "Share";
  return [wanted, ...used.map((_, index) => `${wanted} ${index + 2}`)]
    .find((candidate) => !used.includes(candidate.toLowerCase()))!;
}

/** A path with the variables of users in Samba's spelling. */
function sambaPath(share: SmbSection, path: string, perUser: boolean): string {
  if (/%[a-z$(]|\p{Cc}|\s\s|[\s\\]$/iu.test(path)) {
    share.withhold("Samba would not read this path as it is written");
  }
  return !perUser ? path : path.replace(/\$([cfghisu])/g, (variable, letter) => {
    if (!SUBSTITUTIONS[letter]) share.withhold(`Samba has nothing like ${variable}`);
    return SUBSTITUTIONS[letter] ?? variable;
  });
}

/** The smb.conf that shares the same folders with the same users, through vfs_fruit. */
export function smbConf(config: Config): SmbConf {
  const { global, homes } = config;
  const sections = [globalSection(global)];
  for (const { name, path, options, perUser } of configuredVolumes(config)) {
    const share = new SmbSection(shareName(name, sections));
    share.set("path", sambaPath(share, path, perUser));
    if (global["uam list"].includes("uams_guest.so")) share.set("guest ok", true);
    describeShare(share, options, global);
    sections.push(share);
  }
  if (homes) {
    const share = new SmbSection(shareName(homes.name, sections));
    share.set("path", join("%H", sambaPath(share, homes.options.path, true)));
    share.notes.push('Samba has no "basedir regex": each of its users gets a home');
    describeShare(share, homes.options, global);
    sections.push(share);
  }
  const heading = `# Written by "afpd samba" from ${config.path.replace(/\p{Cc}/gu, " ")}.\n` +
    '# Samba keeps its own passwords: run "smbpasswd -a USER" for each user, or join a domain.';
  return {
    text: [heading, ...sections].join("\n\n"),
    notes: sections.flatMap(({ name, notes }) => notes.map((note) => `[${name}]: ${note}`)),
  };
}
