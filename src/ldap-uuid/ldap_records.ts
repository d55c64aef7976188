/** Searches for users and groups. Filters are built as objects, so no value is ever parsed. */
import { Buffer } from "node:buffer";
import {
  AndFilter,
  type Entry,
  EqualityFilter,
  type Filter,
  FilterParser,
  OrFilter,
  PresenceFilter,
} from "ldapts";
import type { GlobalOptions } from "../config/mod.ts";
import type { Log } from "../log/log.ts";
import type { PrincipalKind } from "./directory.ts";
import { LdapPool } from "./ldap_pool.ts";
import { ldapServers } from "./ldap_settings.ts";
import { guidOfUuid, maskedUuid, uuidOfGuid, uuidOfMasked } from "./stored_uuid.ts";
import { trustedCertificates } from "./trusted_certificates.ts";

/** What the directory holds on one user or group. */
export interface LdapRecord {
  uuid: string;
  /** Open Directory allows several. */
  names: string[];
  /** The value of `ldap uid attr`. */
  uid?: number;
}

interface Branch {
  base: string;
  scope: "base" | "one" | "sub";
  nameAttribute: string;
  filter: Filter | null;
}

function branchOf(global: GlobalOptions, kind: PrincipalKind): Branch {
  // Active Directory mixes users and groups, and names both with the same attribute.
  const usual = global["ldap uuid encoding"] === "ms-guid" ? `objectClass=${kind}` : "";
  const text = global[`ldap ${kind} filter`] || usual;
  try {
    return {
      base: global[`ldap ${kind}base`],
      scope: global[`ldap ${kind}scope`],
      nameAttribute: global[kind === "user" ? "ldap name attr" : "ldap group attr"],
      filter: text ? FilterParser.parseString(text) : null,
    };
  } catch (cause) {
    throw new Error(`"ldap ${kind} filter" is no LDAP filter: ${(cause as Error).message}`);
  }
}

function valuesOf(entry: Entry, attribute: string): Buffer[] {
  const key = Object.keys(entry).find((key) => key.toLowerCase() === attribute.toLowerCase());
  return key === undefined ? [] : [entry[key]].flat().map((value) => Buffer.from(value));
}

/** The LDAP directory. Null means that not exactly one entry matches. */
export class LdapRecords {
  readonly #global: GlobalOptions;
  readonly #log: Log;
  readonly #branches: Record<PrincipalKind, Branch>;
  readonly #pool: LdapPool;

  /** Reads the trusted certificates, and fails on options that cannot work. It does not connect. */
  constructor(global: GlobalOptions, log: Log) {
    const servers = ldapServers(global);
    const startTls = global["ldap starttls"];
    const secured = startTls || servers.some(({ ldaps }) => ldaps);
    this.#global = global;
    this.#log = log;
    this.#branches = { user: branchOf(global, "user"), group: branchOf(global, "group") };
    this.#pool = new LdapPool(servers, {
      startTls,
      certificates: secured ? trustedCertificates(global["ldap ca file"]) : undefined,
      bind: global["ldap auth method"] === "simple"
        ? { dn: global["ldap auth dn"], password: global["ldap auth pw"] }
        : null,
      timeoutSeconds: global["ldap timeout"],
    }, log);
  }

  byName(kind: PrincipalKind, name: string): Promise<LdapRecord | null> {
    const attribute = this.#branches[kind].nameAttribute;
    return this.#find(kind, new EqualityFilter({ attribute, value: name }));
  }

  async byUid(uid: number): Promise<LdapRecord | null> {
    const attribute = this.#global["ldap uid attr"];
    if (attribute === "") return null;
    return await this.#find("user", new EqualityFilter({ attribute, value: String(uid) }));
  }

  byUuid(kind: PrincipalKind, uuid: string): Promise<LdapRecord | null> {
    const attribute = this.#global["ldap uuid attr"];
    const equal = (value: string | Buffer) => new EqualityFilter({ attribute, value });
    if (this.#global["ldap uuid encoding"] === "ms-guid") {
      return this.#find(kind, equal(Buffer.from(guidOfUuid(uuid))));
    }
    // An attribute that was borrowed for the purpose may well tell cases apart.
    const spellings = [uuid, uuid.toLowerCase()]
      .map((each) => equal(maskedUuid(each, this.#global["ldap uuid string"])));
    return this.#find(kind, new OrFilter({ filters: spellings }));
  }

  /** The name of any one user or group that has a UUID, to show that the options work. */
  async sample(kind: PrincipalKind): Promise<string | null> {
    const named = new PresenceFilter({ attribute: this.#branches[kind].nameAttribute });
    const identified = new PresenceFilter({ attribute: this.#global["ldap uuid attr"] });
    const record = await this.#find(kind, new AndFilter({ filters: [named, identified] }), 1);
    return record?.names[0] ?? null;
  }

  close(): void {
    this.#pool.close();
  }

  async #find(kind: PrincipalKind, match: Filter, sizeLimit = 2): Promise<LdapRecord | null> {
    const { base, scope, nameAttribute, filter: always } = this.#branches[kind];
    const { "ldap uuid attr": uuidAttribute, "ldap uid attr": uidAttribute } = this.#global;
    const filter = always ? new AndFilter({ filters: [always, match] }) : match;
    const search = { base, scope, filter: filter.toString() };
    this.#log.write("debug", `searching LDAP for a ${kind}`, search);
    const entries = await this.#pool.search(base, {
      scope,
      filter,
      attributes: [nameAttribute, uuidAttribute, uidAttribute].filter(Boolean),
      explicitBufferAttributes: [uuidAttribute, "objectGUID"],
      sizeLimit,
    });
    if (entries.length === 1) return this.#record(kind, entries[0]);
    if (entries.length > 1) this.#log.write("warn", "several LDAP entries match", search);
    else this.#log.write("debug", "no LDAP entry matches");
    return null;
  }

  #record(kind: PrincipalKind, entry: Entry): LdapRecord | null {
    const global = this.#global, { dn } = entry;
    const attribute = global["ldap uuid attr"];
    const [stored] = valuesOf(entry, attribute);
    const uuid = stored &&
      (global["ldap uuid encoding"] === "ms-guid"
        ? uuidOfGuid(stored)
        : uuidOfMasked(String(stored), global["ldap uuid string"]));
    if (!uuid) {
      this.#log.write("note", "LDAP entry has no usable UUID", { dn, attribute });
      return null;
    }
    const names = valuesOf(entry, this.#branches[kind].nameAttribute).map(String);
    const uid = kind === "user" ? String(valuesOf(entry, global["ldap uid attr"])[0]) : "";
    this.#log.write("debug", "found LDAP entry", { dn, name: names.join(", "), uuid });
    return { uuid, names, uid: /^\d+$/.test(uid) && +uid < 2 ** 32 - 1 ? +uid : undefined };
  }
}
