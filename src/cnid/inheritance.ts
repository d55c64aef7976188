/**
 * Copies of what Netatalk kept for a volume. They are laid in the folder of the catalogs, since the
 * catalog role can reach nothing else, and it takes them in when it makes the volume's catalog.
 */

export const INHERITANCE_FORMAT = 1;

export interface Inheritance {
  format: number;
  /** The volume's folder and Netatalk's UUID for it, to find its table by. */
  path: string;
  uuid: string;
  /** When Netatalk last wrote its database, in Unix milliseconds; 0 when there is none. */
  written: number;
  macCharset: string;
  /** The files of `.AppleDesktop`: a name such as `ttxt.icon`, and the contents in base 64. */
  desktop: [name: string, contents: string][];
}

/** Where they lie. The description is written last and removed first. */
export function inheritancePaths(
  folder: string,
  key: string,
): { description: string; database: string; wal: string } {
  const base = `${folder}/${key}.netatalk`;
  return { description: `${base}.json`, database: `${base}.sqlite`, wal: `${base}.sqlite-wal` };
}
