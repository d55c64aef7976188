export type PrincipalKind = "user" | "group";

/** A user or a group. */
export interface Principal {
  kind: PrincipalKind;
  id: number;
  name: string;
}

/** A Mac's "everyone". Its id is the one that no group can have. */
export const EVERYONE: Principal = { kind: "group", id: 0xffffffff, name: "everyone" };

/**
 * Names, ids and UUIDs. A UUID is upper-case 8-4-4-4-12 text. Arguments and results are plain data,
 * so that they can pass between roles. Null means that there is no such principal; a rejection
 * means that the directory could not say.
 */
export interface Directory {
  byId(kind: PrincipalKind, id: number): Promise<Principal | null>;
  byName(kind: PrincipalKind, name: string): Promise<Principal | null>;
  byUuid(uuid: string): Promise<Principal | null>;
  uuidOf(kind: PrincipalKind, id: number): Promise<string>;
  /** Every group of a user, nested ones included. */
  groupsOf(uid: number): Promise<number[]>;
}

export const DIRECTORY_METHODS = ["byId", "byName", "byUuid", "uuidOf", "groupsOf"] as const;

/** A directory that hands each call on, to one that is elsewhere or that may be replaced. */
export function forwardingDirectory(
  call: (method: keyof Directory, args: unknown[]) => Promise<unknown>,
): Directory {
  const methods = DIRECTORY_METHODS.map((name) => [name, (...args: unknown[]) => call(name, args)]);
  return Object.fromEntries(methods);
}
