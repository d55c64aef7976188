import type { Account } from "../accounts/account.ts";
import type { Principal, PrincipalKind } from "./directory.ts";
import type { Names } from "./names.ts";
import { readIfGranted } from "./read_if_granted.ts";

const FILES = { user: "/etc/passwd", group: "/etc/group" } as const;

function rows(kind: PrincipalKind): string[][] {
  return (readIfGranted(FILES[kind]) ?? "").split("\n").map((line) => line.split(":"))
    .filter(([name, , id]) => /^[^#+-]/.test(name) && /^\d+$/.test(id));
}

/**
 * Accounts without the C library: the server's own first, then those of /etc/passwd and /etc/group
 * where these may be read. The files are read once, before permissions are given up.
 */
export class FileNames implements Names {
  readonly #accounts: () => readonly Account[];
  readonly #rows = { user: rows("user"), group: rows("group") };

  constructor(accounts: () => readonly Account[]) {
    this.#accounts = accounts;
  }

  byId(kind: PrincipalKind, id: number): Promise<Principal | null> {
    return Promise.resolve(this.#all(kind).find((each) => each.id === id) ?? null);
  }

  byName(kind: PrincipalKind, name: string): Promise<Principal | null> {
    return Promise.resolve(this.#all(kind).find((each) => each.name === name) ?? null);
  }

  groupsOf(uid: number): Promise<number[]> {
    const account = this.#accounts().find((each) => each.uid === uid);
    const user = this.#rows.user.find((row) => Number(row[2]) === uid);
    if (account || !user) return Promise.resolve(account?.groups ?? []);
    const joined = this.#rows.group.filter((row) => row[3]?.split(",").includes(user[0]));
    return Promise.resolve([...new Set([user[3], ...joined.map((row) => row[2])].map(Number))]);
  }

  #all(kind: PrincipalKind): Principal[] {
    const own = this.#accounts().flatMap((account): Principal[] =>
      kind === "user"
        ? [{ kind, id: account.uid, name: account.name }]
        : account.groups.map((id, index) => ({ kind, id, name: account.groupNames[index] }))
    );
    const listed = this.#rows[kind].map(([name, , id]) => ({ kind, id: Number(id), name }));
    return [...own.filter(({ name }) => name), ...listed];
  }
}
