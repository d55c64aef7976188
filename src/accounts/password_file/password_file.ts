import { equalBytes } from "@noble/ciphers/utils.js";
import { mayRead } from "../../host/granted.ts";
import { joined, randomBytes } from "../../uam/crypto/numbers.ts";
import { makeSrpVerifier, type SrpVerifier } from "../../uam/crypto/srp6a.ts";
import { SRP_WIDTH } from "../../uam/crypto/srp_group.ts";
import type { OwnAccount, OwnAccounts } from "../own_accounts.ts";
import { randnumKey } from "../passwords.ts";
import { type Entry, formatEntries, parseEntries } from "./entries.ts";
import { lock, readWith, replace, statIfThere } from "./files.ts";
import { newKeyText, parseKey, seal, type SealedField, unseal } from "./sealing.ts";
import { matchesHash, slowHash } from "./slow_hash.ts";

/** Which secrets an entry gets beside its slow hash. */
export type Extras = Record<SealedField, boolean>;

/** Why an entry may not log in, or null. */
export function barred({ locked, expires }: Entry): string | null {
  if (locked) return "the account is locked";
  return expires && Date.parse(expires) <= Date.now() ? "the account has expired" : null;
}

/** afpd's own password file. A change to it counts from the next login on. */
export class PasswordFile implements OwnAccounts {
  /** Empty text for none. */
  readonly path: string;
  readonly keyPath: string;
  readonly #macCharset: string;
  readonly #passingSecret = randomBytes(32);
  #read = { stamp: "", entries: [] as Entry[] };

  constructor(path: string, macCharset: string) {
    this.path = path;
    this.keyPath = `${path}.key`;
    this.#macCharset = macCharset;
  }

  /** None when the file is missing, or is not Deno's to read. */
  entries(): readonly Entry[] {
    const info = this.path !== "" && mayRead(this.path) && statIfThere(this.path);
    if (!info) return [];
    const stamp = `${info.ino} ${info.size} ${info.mtime?.getTime()} ${info.ctime?.getTime()}`;
    if (stamp !== this.#read.stamp) {
      this.#read = { stamp, entries: readWith(this.path, parseEntries) };
    }
    return this.#read.entries;
  }

  all(): OwnAccount[] {
    return this.entries().map((entry) => ({
      name: entry.name,
      groups: entry.groups ?? [],
      actAs: entry.as,
      barred: barred(entry),
      matches: (password) => this.#matches(entry, password),
      srp: () => this.#srp(entry),
      randnum: () => this.#open(entry, "randnum"),
    }));
  }

  hasSrp(): boolean {
    return this.entries().some(({ srp }) => srp) && mayRead(this.keyPath) &&
      statIfThere(this.keyPath) !== null;
  }

  async matchNobody(password: string): Promise<void> {
    await slowHash(password);
  }

  secret(): Uint8Array {
    return this.hasSrp() ? this.#key() : this.#passingSecret;
  }

  /** It keeps the kinds of secret that the entry has. */
  setPassword(name: string, password: string): Promise<void> {
    return this.update(async (entries) => {
      const entry = entries.find((each) => each.name === name);
      if (!entry) throw new Error(`${name} is no longer in ${this.path}`);
      await this.putPassword(entry, password, { srp: !!entry.srp, randnum: !!entry.randnum });
    });
  }

  /** Changes the entries under a lock, and writes all of them or nothing. */
  async update(change: (entries: Entry[]) => void | Promise<void>): Promise<void> {
    using _lock = await lock(this.path);
    const entries = statIfThere(this.path) ? readWith(this.path, parseEntries) : [];
    await change(entries);
    replace(this.path, formatEntries(entries));
  }

  /** Within `update`: replaces every secret of an entry. A long password gets none for Randnum. */
  async putPassword(entry: Entry, password: string, extras: Extras): Promise<void> {
    entry.hash = await slowHash(password);
    this.putSrp(entry, extras.srp ? makeSrpVerifier(entry.name, password.normalize()) : null);
    this.#put(entry, "randnum", extras.randnum ? randnumKey(password, this.#macCharset) : null);
  }

  /** Within `update`. */
  putSrp(entry: Entry, srp: SrpVerifier | null): void {
    this.#put(entry, "srp", srp && joined(srp.verifier, srp.salt));
  }

  /** Within `update`. */
  putRandnum(entry: Entry, key: Uint8Array): void {
    this.#put(entry, "randnum", key);
  }

  #put(entry: Entry, field: SealedField, value: Uint8Array | null): void {
    if (!value) return void delete entry[field];
    if (!statIfThere(this.keyPath)) replace(this.keyPath, newKeyText());
    entry[field] = seal(this.#key(), entry.name, field, value);
  }

  #key(): Uint8Array {
    return readWith(this.keyPath, parseKey);
  }

  #open(entry: Entry, field: SealedField): Uint8Array | null {
    return entry[field] ? unseal(this.#key(), entry.name, field, entry[field]) : null;
  }

  #srp(entry: Entry): SrpVerifier | null {
    const bytes = this.#open(entry, "srp");
    return bytes && { verifier: bytes.subarray(0, SRP_WIDTH), salt: bytes.subarray(SRP_WIDTH) };
  }

  /** An imported entry has no hash, but either of its secrets can check a password. */
  async #matches(entry: Entry, password: string): Promise<boolean> {
    if (entry.hash) return await matchesHash(password, entry.hash);
    await this.matchNobody(password);
    const srp = this.#srp(entry);
    if (srp) {
      const { verifier } = makeSrpVerifier(entry.name, password.normalize(), srp.salt);
      return equalBytes(verifier, srp.verifier);
    }
    const stored = this.#open(entry, "randnum"), given = randnumKey(password, this.#macCharset);
    return stored !== null && given !== null && equalBytes(stored, given);
  }
}
