/** From a proved user to the identity of a session. */
import { granted } from "../host/granted.ts";
import type { Account } from "./account.ts";
import type { OwnAccount } from "./own_accounts.ts";
import { Refusal } from "./question.ts";
import type { SystemAccounts } from "./system/system_accounts.ts";

const NOBODY = 65534;

export interface Admission {
  account: Account;
  /** The user whose PAM session is open; null when there is none. */
  pamUser: string | null;
}

function ownId(kind: "uid" | "gid"): number {
  return (granted({ name: "sys", kind }) ? Deno[kind]() : null) ?? NOBODY;
}

function plainAccount(name: string, { uid, gid }: { uid: number; gid: number }): Account {
  return {
    name,
    uid,
    gid,
    groups: [gid],
    groupNames: [""],
    home: "",
    fullName: name,
    guest: false,
  };
}

/** The groups of afpd's own accounts are names without IDs, so each stands beside the primary ID. */
function withGroups(account: Account, { groups: names }: OwnAccount): Account {
  if (names.length === 0) return account;
  const unnamed = account.groupNames.join("") === "" ? 1 : 0;
  return {
    ...account,
    groups: [...account.groups.slice(unnamed), ...names.map(() => account.gid)],
    groupNames: [...account.groupNames.slice(unnamed), ...names],
  };
}

export class Admissions {
  readonly #system: SystemAccounts | null;
  readonly #self = { uid: ownId("uid"), gid: ownId("gid") };

  /** `system` is null in portable mode. */
  constructor(system: SystemAccounts | null) {
    this.#system = system;
  }

  /** Whether sessions can take their users' identities. Otherwise all have the server's. */
  get switchesUser(): boolean {
    return this.#system !== null && this.#self.uid === 0;
  }

  /** One of afpd's own accounts, as it is where sessions have the server's identity. */
  unswitched(own: OwnAccount): Account {
    return withGroups(plainAccount(own.name, this.#self), own);
  }

  async guest(name: string): Promise<Admission> {
    const account = this.switchesUser
      ? await this.#system!.borrow(null)
      : plainAccount(name, { uid: NOBODY, gid: NOBODY });
    return { account: { ...account, guest: true }, pamUser: null };
  }

  /** It is the host's user of the same name where there is one, unless it is told to be another. */
  async own(own: OwnAccount, address: string, supplied: boolean): Promise<Admission> {
    if (own.barred) throw new Refusal(own.barred);
    if (!this.switchesUser) return { account: this.unswitched(own), pamUser: null };
    const { name, actAs } = own;
    if (typeof actAs === "object") {
      if (actAs.uid === 0) throw new Refusal("no account may act as root");
      return { account: withGroups(plainAccount(name, actAs), own), pamUser: null };
    }
    const hosts = actAs || supplied ? null : await this.hosts(name, null, address);
    if (hosts) return { ...hosts, account: withGroups(hosts.account, own) };
    const borrowed = await this.#system!.borrow(actAs ?? null);
    const account = { ...borrowed, name, fullName: name, home: actAs ? borrowed.home : "" };
    return { account: withGroups(account, own), pamUser: null };
  }

  /** A user of the host. Without a password it gives null when there is none of that name. */
  async hosts(user: string, password: string | null, address: string): Promise<Admission | null> {
    const account = await this.#system!.admit(user, password, address);
    if (!account) return null;
    if (this.switchesUser) return { account, pamUser: account.name };
    const { uid, gid } = this.#self;
    return {
      account: { ...account, uid, gid, groups: account.groups.map(() => gid) },
      pamUser: account.name,
    };
  }
}
