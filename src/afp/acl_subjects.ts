/** Between the UUIDs in a Mac's ACLs and the subjects in a filesystem's. */
import { isNamed, isNumbered, type Named, type Subject, subjectKey } from "../acl/mod.ts";
import { type Directory, EVERYONE, type Principal } from "../ldap-uuid/directory.ts";
import { madeUpUuid, synthesisedUuid, WELL_KNOWN_UUIDS } from "../ldap-uuid/uuid.ts";
import type { Log } from "../log/log.ts";
import { AfpError } from "../wire/mod.ts";

const ROLE_UUIDS = {
  owner: WELL_KNOWN_UUIDS.owner,
  owningGroup: WELL_KNOWN_UUIDS.owningGroup,
  everyone: WELL_KNOWN_UUIDS.everyone,
} as const;
/** How many questions one request has with the directory at a time. */
const AT_ONCE = 8;

/** Maps with a bounded number of calls under way. */
export async function mapInTurns<T, R>(
  items: readonly T[],
  map: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  for (let at = 0; at < items.length; at += AT_ONCE) {
    results.push(...await Promise.all(items.slice(at, at + AT_ONCE).map(map)));
  }
  return results;
}

/** The subjects of one request. Whatever it has given a UUID leads back, with no directory asked. */
export class Subjects {
  readonly #directory: Directory;
  readonly #log: Log;
  /** `nfs4 domain`. */
  readonly #domain: string;
  readonly #known = new Map<string, Subject>();

  constructor(directory: Directory, log: Log, domain: string) {
    this.#directory = directory;
    this.#log = log;
    this.#domain = domain;
    for (const [kind, uuid] of Object.entries(ROLE_UUIDS)) {
      this.#known.set(uuid, { kind: kind as keyof typeof ROLE_UUIDS });
    }
  }

  /** Every subject gets one: an account that is gone, too, and any while the directory is down. */
  async uuidOf(subject: Subject): Promise<string> {
    if (!isNamed(subject) && !isNumbered(subject)) return ROLE_UUIDS[subject.kind];
    const account = await this.numbered(subject);
    const standIn = isNumbered(account)
      ? synthesisedUuid(account.kind, account.id)
      : madeUpUuid(subjectKey(subject));
    const uuid = isNumbered(account)
      ? await this.#directory.uuidOf(account.kind, account.id).catch(() => standIn)
      : standIn;
    for (const each of [uuid, standIn, madeUpUuid(subjectKey(subject))]) {
      if (!this.#known.has(each)) this.#known.set(each, subject);
    }
    return uuid;
  }

  /** The subject by its uid or gid where it is an NFSv4 name that the host knows; else as it is. */
  async numbered(subject: Subject): Promise<Subject> {
    const found = isNamed(subject) && await this.#accountOf(subject).catch(() => null);
    return found ? { kind: found.kind, id: found.id } : subject;
  }

  /** Fails where nobody has this UUID, or the directory cannot say. */
  async subjectOf(uuid: string): Promise<Subject> {
    const known = this.#known.get(uuid);
    if (known) return known;
    const found = await this.asked(this.#directory.byUuid(uuid));
    if (found) return { kind: found.kind, id: found.id };
    this.#log.write("warn", "an ACL is left as it was, for a UUID that is nobody's", { uuid });
    throw new AfpError("ParamErr", "no user or group has this UUID");
  }

  /** The subject as an NFS mount is to be told it: `name@domain` under `nfs4 domain`. */
  async named(subject: Subject): Promise<Subject> {
    if (this.#domain === "" || !isNumbered(subject)) return subject;
    if ([...this.#known.values()].includes(subject)) return subject;
    const found = await this.asked(this.#directory.byId(subject.kind, subject.id));
    if (!found) return subject;
    const name = found.name.includes("@") ? found.name : `${found.name}@${this.#domain}`;
    return { kind: `${subject.kind}Name`, name };
  }

  /** The answer to a question that the request cannot do without. */
  asked<T>(question: Promise<T>): Promise<T> {
    return question.catch((error: Error) => {
      const fields = { cause: error.message };
      this.#log.write("warn", "an ACL is left as it was, as the directory gave no answer", fields);
      throw new AfpError("MiscErr", error.message);
    });
  }

  async #accountOf({ kind, name }: Named): Promise<Principal | null> {
    const [, bare, domain] = name.match(/^(.+)@([^@]+)$/) ?? [];
    const principalKind = kind === "userName" ? "user" : "group";
    const isOurs = bare &&
      (this.#domain === "" || domain.toLowerCase() === this.#domain.toLowerCase());
    for (const each of isOurs ? [bare, name] : [name]) {
      const found = await this.#directory.byName(principalKind, each);
      // A group that is merely called "everyone" is not EVERYONE@.
      if (found && found.id !== EVERYONE.id) return found;
    }
    return null;
  }
}
