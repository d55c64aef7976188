/** The `cnid mysql` options. `host` is a name, `name:port` or the path of a socket. */
export interface MysqlHome {
  kind: "mysql";
  host: string;
  user: string;
  password: string;
  database: string;
}

/** Where catalogs are kept. One process serves all of a home's. */
export type CatalogHome = { kind: "sqlite"; folder: string } | MysqlHome | { kind: "memory" };

/** Where one volume's catalog is kept. */
export interface CatalogAddress {
  home: CatalogHome;
  key: string;
}

export const KEY_PATTERN = /^[a-z0-9][a-z0-9-]{0,63}$/;

/** Refuses a key that could not be a folder's name. */
export function checkKey(key: string): string {
  if (!KEY_PATTERN.test(key)) throw new Error(`not a catalog's key: ${JSON.stringify(key)}`);
  return key;
}

/** The refusal of something that a later afpd stored. */
export class NewerFormatError extends Error {
  override name = "NewerFormatError";

  constructor(path: string, found: number, known: number) {
    super(`${path} has format ${found}, from a newer afpd; this one reads format ${known}`);
  }
}
