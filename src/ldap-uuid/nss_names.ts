/** The host's accounts through the C library, so that every source in nsswitch.conf counts. */
import { errnoName, openLibc } from "../host/libc.ts";
import { Reader } from "../wire/mod.ts";
import type { Principal, PrincipalKind } from "./directory.ts";
import { LookupCache } from "./lookup_cache.ts";
import type { Names } from "./names.ts";
import { within } from "./within.ts";

const RECORD = ["buffer", "buffer", "usize", "buffer"] as const;
const BY_ID = { parameters: ["u32", ...RECORD], result: "i32", nonblocking: true } as const;
const BY_NAME = { parameters: ["buffer", ...RECORD], result: "i32", nonblocking: true } as const;

const SYMBOLS = {
  getpwuid_r: BY_ID,
  getgrgid_r: BY_ID,
  getpwnam_r: BY_NAME,
  getgrnam_r: BY_NAME,
  getgrouplist: {
    parameters: ["buffer", "u32", "buffer", "buffer"],
    result: "i32",
    nonblocking: true,
  },
  /** It returns its first argument, which gives a buffer's address without the FFI permission. */
  memset: { parameters: ["buffer", "i32", "usize"], result: "u64" },
} as const;

/** `struct passwd` and `struct group` both start with the name, and have their id at 16. */
const STRUCT_SIZE = 48, ID_AT = 16;
/** A group's record lists all its members, so it can be very large. */
const TEXT_SIZES = [1 << 12, 1 << 16, 1 << 20, 1 << 24, 1 << 26];
const MOST_GROUPS = 65536;
/** Each call holds a thread until its source answers. */
const MOST_CALLS = 16, MOST_WAITING = 4096;
const PATIENCE_SECONDS = 15;
/** What the calls may return, besides 0, for a name that does not exist. */
const ABSENT = ["ENOENT", "ESRCH"];

type Bytes = Uint8Array<ArrayBuffer>;

interface Entry {
  name: string;
  id: number;
  /** A user's primary group. */
  gid: number;
}

const bytes = (size: number): Bytes => new Uint8Array(new ArrayBuffer(size));
const cString = (text: string): Bytes => new TextEncoder().encode(`${text}\0`);

/** Lookups run on other threads, side by side, so a slow one delays only those who wait for it. */
export class NssNames implements Names {
  readonly #c = openLibc(SYMBOLS);
  /** NSS has caches of its own. This one only makes equal lookups share a thread. */
  readonly #shared = new LookupCache<Entry>({ entries: 1024, hitLifetime: 0, missLifetime: 0 });
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  byId(kind: PrincipalKind, id: number): Promise<Principal | null> {
    return this.#principal(kind, id);
  }

  async byName(kind: PrincipalKind, name: string): Promise<Principal | null> {
    return name === "" || name.includes("\0") ? null : await this.#principal(kind, name);
  }

  async groupsOf(uid: number): Promise<number[]> {
    const user = await this.#entry("user", uid);
    if (!user) return [];
    return await within(PATIENCE_SECONDS, "NSS", this.#inTurn(() => this.#groupList(user)));
  }

  async #principal(kind: PrincipalKind, key: number | string): Promise<Principal | null> {
    const entry = await this.#entry(kind, key);
    return entry && { kind, id: entry.id, name: entry.name };
  }

  #entry(kind: PrincipalKind, key: number | string): Promise<Entry | null> {
    const read = () => this.#inTurn(() => this.#read(kind, key));
    return within(PATIENCE_SECONDS, "NSS", this.#shared.get(`${kind} ${typeof key} ${key}`, read));
  }

  async #inTurn<T>(call: () => Promise<T>): Promise<T> {
    if (this.#running < MOST_CALLS) this.#running++;
    else if (this.#waiting.length >= MOST_WAITING) throw new Error("too many lookups wait for NSS");
    else await new Promise<void>((turn) => this.#waiting.push(turn));
    try {
      return await call();
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }

  #call(kind: PrincipalKind, key: number | string, record: Bytes, text: Bytes, found: Bytes) {
    const c = this.#c;
    const rest = [record, text, BigInt(text.length), found] as const;
    return typeof key === "number"
      ? (kind === "user" ? c.getpwuid_r : c.getgrgid_r)(key >>> 0, ...rest)
      : (kind === "user" ? c.getpwnam_r : c.getgrnam_r)(cString(key), ...rest);
  }

  async #read(kind: PrincipalKind, key: number | string): Promise<Entry | null> {
    for (const size of TEXT_SIZES) {
      const record = bytes(STRUCT_SIZE), text = bytes(size), found = bytes(8);
      const code = await this.#call(kind, key, record, text, found);
      if (errnoName(code) === "ERANGE") continue;
      if (code !== 0 && !ABSENT.includes(errnoName(code))) {
        throw new Error(`NSS failed with ${errnoName(code)}`);
      }
      if (found.every((byte) => byte === 0)) return null;
      const fields = new Reader(record).seek(ID_AT);
      const id = fields.u32le(), gid = fields.u32le();
      return { name: this.#name(record, text) ?? String(key), id, gid };
    }
    throw new Error(`the ${kind}'s record is too large`);
  }

  /** Null where the source keeps the name in memory of its own, as systemd does for `nobody`. */
  #name(record: Bytes, text: Bytes): string | null {
    const at = Number(new BigUint64Array(record.buffer)[0] - this.#c.memset(text, 0, 0n));
    if (at < 0 || at >= text.length) return null;
    return new TextDecoder().decode(text.subarray(at, text.indexOf(0, at)));
  }

  async #groupList({ name, gid }: Entry): Promise<number[]> {
    const groups = new Uint32Array(MOST_GROUPS);
    const count = new Int32Array(new ArrayBuffer(4)).fill(MOST_GROUPS);
    await this.#c.getgrouplist(cString(name), gid, groups, count);
    return [...new Set(groups.subarray(0, count[0]))];
  }
}
