import type { GlobalOptions } from "../config/mod.ts";
import type { Log } from "../log/log.ts";
import { type Directory, EVERYONE, type Principal, type PrincipalKind } from "./directory.ts";
import type { LdapRecord, LdapRecords } from "./ldap_records.ts";
import { LookupCache } from "./lookup_cache.ts";
import type { Names } from "./names.ts";
import {
  isWellKnown,
  NULL_UUID,
  synthesisedId,
  synthesisedUuid,
  WELL_KNOWN_UUIDS,
} from "./uuid.ts";

const CACHE = { entries: 8192, hitLifetime: 600_000, missLifetime: 30_000 };

/** What NSS may put before and after the name of a domain's account. */
function domainAffixes(global: GlobalOptions): [prefix: string, suffix: string][] {
  const { "ad domain": ad, "nt domain": nt, "nt separator": separator } = global;
  const affixes: [string, string][] = [];
  if (ad) affixes.push(["", `@${ad}`]);
  if (nt && separator) affixes.push([nt + separator, ""]);
  return affixes;
}

/** Joins the host's accounts with the UUIDs that LDAP has for them, or else synthesised ones. */
export class UuidDirectory implements Directory {
  readonly #names: Names;
  readonly #ldap: LdapRecords | null;
  readonly #affixes: [prefix: string, suffix: string][];
  readonly #log: Log;
  readonly #uuids = new LookupCache<string>(CACHE);
  readonly #principals = new LookupCache<Principal>(CACHE);

  constructor(names: Names, ldap: LdapRecords | null, global: GlobalOptions, log: Log) {
    this.#names = names;
    this.#ldap = ldap;
    this.#affixes = domainAffixes(global);
    this.#log = log;
  }

  async byId(kind: PrincipalKind, id: number): Promise<Principal | null> {
    if (kind === EVERYONE.kind && id === EVERYONE.id) return EVERYONE;
    const found = await this.#names.byId(kind, id);
    this.#log.write("debug", `asked the host for a ${kind}`, { id, name: found?.name ?? "none" });
    return found;
  }

  async byName(kind: PrincipalKind, name: string): Promise<Principal | null> {
    const found = await this.#firstNamed(kind, [name, ...this.#qualified(name)]);
    return found ?? (kind === EVERYONE.kind && name === EVERYONE.name ? EVERYONE : null);
  }

  groupsOf(uid: number): Promise<number[]> {
    return this.#names.groupsOf(uid);
  }

  async byUuid(uuid: string): Promise<Principal | null> {
    if (uuid === WELL_KNOWN_UUIDS.everyone) return EVERYONE;
    const local = synthesisedId(uuid), ldap = this.#ldap;
    if (local) return await this.#names.byId(local.kind, local.id);
    if (!ldap || isWellKnown(uuid) || uuid === NULL_UUID) return null;
    return await this.#principals.get(uuid, async () => {
      for (const kind of ["user", "group"] as const) {
        const record = await ldap.byUuid(kind, uuid);
        const found = record && await this.#accountOf(kind, record);
        if (found) return found;
      }
      return null;
    });
  }

  /** While the directory is down it gives the synthesised UUID, which leads back without it. */
  async uuidOf(kind: PrincipalKind, id: number): Promise<string> {
    if (kind === EVERYONE.kind && id === EVERYONE.id) return WELL_KNOWN_UUIDS.everyone;
    const listed = await this.listedUuid(kind, id).catch((error: Error) => {
      this.#log.write("info", "using a synthesised UUID", { kind, id, reason: error.message });
    });
    return listed ?? synthesisedUuid(kind, id);
  }

  /** The UUID that LDAP has for an account; null when it has none. It fails when LDAP does. */
  async listedUuid(kind: PrincipalKind, id: number): Promise<string | null> {
    const ldap = this.#ldap;
    return ldap && await this.#uuids.get(`${kind} ${id}`, async () => {
      const account = await this.#names.byId(kind, id);
      const record = account && await ldap.byName(kind, this.#bare(account.name)) ||
        (kind === "user" ? await ldap.byUid(id) : null);
      if (!record) return null;
      // Were it to lead to a namesake, writing an ACL back would hand the rights to that one.
      const back = await this.byUuid(record.uuid);
      if (back?.kind === kind && back.id === id) return record.uuid;
      this.#log.write("info", "the LDAP entry of that name is another account's", { kind, id });
      return null;
    });
  }

  /** The UUID that LDAP has under a name, whether or not the host knows that name. */
  async uuidOfName(kind: PrincipalKind, name: string): Promise<string | null> {
    return (await this.#ldap?.byName(kind, this.#bare(name)))?.uuid ?? null;
  }

  /** Drops the connections. A later lookup makes new ones. */
  close(): void {
    this.#ldap?.close();
  }

  async #accountOf(kind: PrincipalKind, { names, uid }: LdapRecord): Promise<Principal | null> {
    const found = await this.#firstNamed(kind, names.flatMap((n) => [...this.#qualified(n), n]));
    return found ??
      (uid === undefined || names.length === 0 ? null : { kind, id: uid, name: names[0] });
  }

  async #firstNamed(kind: PrincipalKind, names: string[]): Promise<Principal | null> {
    for (const name of names) {
      const found = await this.#names.byName(kind, name);
      this.#log.write("debug", `asked the host for a ${kind}`, { name, id: found?.id ?? "none" });
      if (found) return found;
    }
    return null;
  }

  #qualified(name: string): string[] {
    return this.#affixes.map(([prefix, suffix]) => prefix + name + suffix);
  }

  #bare(name: string): string {
    const lower = name.toLowerCase();
    const [prefix, suffix] =
      this.#affixes.find(([prefix, suffix]) =>
        lower.startsWith(prefix.toLowerCase()) && lower.endsWith(suffix.toLowerCase())
      ) ?? ["", ""];
    return name.slice(prefix.length, name.length - suffix.length);
  }
}
