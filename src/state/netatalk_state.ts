/** Finds what Netatalk left on this host, and reads its signature and volume UUIDs. */
import { basename, dirname, join, resolve } from "node:path";
import { folderProblem, isFile, readBounded } from "../config/files.ts";
import type { Config, ServedVolume } from "../config/mod.ts";
import { nameKey } from "../config/read_sections.ts";
import { SIGNATURE_PATTERN, UUID_PATTERN } from "./records.ts";

/** Where distributions and Netatalk's own build put its state folder. */
const USUAL_FOLDERS = [
  "/var/lib/netatalk",
  "/var/netatalk",
  "/var/db/netatalk",
  "/usr/local/var/lib/netatalk",
  "/usr/local/var/netatalk",
  "/opt/homebrew/var/netatalk",
];

const LARGEST_LIST = 1 << 20;

/** The state folders of a Netatalk whose afp.conf is `PREFIX/etc[/netatalk]/afp.conf`. */
function besideConfig(path: string): string[] {
  if (path === "") return [];
  const folder = dirname(resolve(path));
  const etc = basename(folder) === "netatalk" ? dirname(folder) : folder;
  if (basename(etc) !== "etc") return [folder];
  return ["var/lib/netatalk", "var/netatalk"].map((below) => join(dirname(etc), below));
}

/** The names in a folder; none when it cannot be listed. */
export function namesIn(folder: string): string[] {
  if (folderProblem(folder) !== null) return [];
  try {
    return [...Deno.readDirSync(folder)].map(({ name }) => name).sort();
  } catch {
    return [];
  }
}

/** Those spelled exactly like `name`, then the others: from 4.2 on Netatalk lower-cases names. */
export function named<T>(name: string, candidates: readonly T[], of: (it: T) => string): T[] {
  const alike = candidates.filter((candidate) => nameKey(of(candidate)) === nameKey(name));
  return [...alike.filter((it) => of(it) === name), ...alike.filter((it) => of(it) !== name)];
}

function spellings(folder: string, name: string): string[] {
  return named(name, namesIn(folder), (it) => it).map((found) => join(folder, found));
}

/** The folders that `vol dbpath` may have meant to Netatalk. */
export function dbpathSpellings({ options }: ServedVolume): string[] {
  const dbpath = options["vol dbpath"];
  if (dbpath === "") return [];
  return [...new Set([dbpath, ...spellings(dirname(dbpath), basename(dbpath))])];
}

/** The lines `"name" VALUE` of a file, where the quotes may be missing. */
function readList(path: string): [name: string, value: string][] {
  if (!isFile(path)) return [];
  let text: string;
  try {
    text = new TextDecoder().decode(readBounded(path, LARGEST_LIST));
  } catch {
    return [];
  }
  return text.split(/[\r\n]+/).flatMap((line) => {
    const [, quoted, bare, value] = /^(?:"(.*)"|([^#\s]\S*))\s+(\S+)$/.exec(line.trim()) ?? [];
    return value ? [[quoted ?? bare, value]] : [];
  });
}

/** Netatalk's state, as far as this process may read it. */
export class NetatalkState {
  readonly #config: Config;
  readonly #folders: string[];

  /** `ownFolder` is searched too, since an administrator may hand Netatalk's folder to `--state`. */
  constructor(config: Config, ownFolder: string | null) {
    const chosen = config.global["netatalk state"];
    this.#config = config;
    this.#folders = chosen !== ""
      ? [chosen]
      : [...ownFolder ? [ownFolder] : [], ...besideConfig(config.path), ...USUAL_FOLDERS];
  }

  #look(file: string, name: string, pattern: RegExp): string | undefined {
    const lines = this.#folders.flatMap((folder) =>
      named(name, readList(join(folder, file)), ([key]) => key)
    );
    return lines.find(([, value]) => pattern.test(value))?.[1].toUpperCase();
  }

  signature(): string | undefined {
    return this.#look("afp_signature.conf", this.#config.global.hostname, SIGNATURE_PATTERN);
  }

  volumeUuid(volume: ServedVolume): string | undefined {
    return this.#look("afp_voluuid.conf", volume.name, UUID_PATTERN);
  }

  /** The folders that may hold the volume's catalog and desktop files, the likeliest first. */
  volumeFolders(volume: ServedVolume): string[] {
    const name = volume.name.replaceAll("/", ":");
    return [
      ...dbpathSpellings(volume),
      ...this.#folders.flatMap((folder) => spellings(join(folder, "CNID"), name)),
    ];
  }
}
