/** The host's accounts through the C library. Each call blocks, and gives a copy of its own. */
import { foldName } from "../../charset/fold.ts";
import { errnoName, openLibc } from "../../host/libc.ts";
import type { Account } from "../account.ts";
import { cString, textAt, words } from "../c_memory.ts";
import type { Rules } from "./orders.ts";

const RECORD = ["buffer", "buffer", "usize", "buffer"] as const;

const libc = openLibc({
  getpwnam_r: { parameters: ["buffer", ...RECORD], result: "i32" },
  getspnam_r: { parameters: ["buffer", ...RECORD], result: "i32" },
  getgrnam_r: { parameters: ["buffer", ...RECORD], result: "i32" },
  getgrgid_r: { parameters: ["u32", ...RECORD], result: "i32" },
  getgrouplist: { parameters: ["buffer", "u32", "buffer", "buffer"], result: "i32" },
});

/** A record has no limit: a group's lists all its members. */
const TEXT_SIZES = [1 << 12, 1 << 16, 1 << 20, 1 << 24, 1 << 27];
const MOST_GROUPS = 65536;
const MAX_FULL_NAME = 1024;
/** What the calls may return, besides 0, where there is nothing to be had. */
const ABSENT = ["ENOENT", "ESRCH", "EACCES", "EPERM"];

export interface User {
  name: string;
  /** The password field of the account itself, usually `x`. */
  hash: string;
  uid: number;
  gid: number;
  fullName: string;
  home: string;
  shell: string;
}

/** Days count from 1970, and -1 stands for an empty field. */
export interface Shadow {
  hash: string;
  changed: number;
  maxAge: number;
  grace: number;
  expires: number;
}

type Fields = BigUint64Array<ArrayBuffer>;
type Call = (record: Fields, text: Fields, size: bigint, found: Fields) => number;

/** The calls pass it on, so that it outlives the reading of the fields that point into it. */
let text = words(0);

function lookUp<T>(call: Call, read: (fields: Fields) => T): T | null {
  for (const size of TEXT_SIZES) {
    const record = words(9), found = words(1);
    text = words(size / 8);
    const code = call(record, text, BigInt(size), found);
    if (errnoName(code) === "ERANGE") continue;
    if (code !== 0 && !ABSENT.includes(errnoName(code))) {
      throw new Error(`NSS failed with ${errnoName(code)}`);
    }
    return found[0] === 0n ? null : read(record);
  }
  throw new Error("NSS has a record that is too large");
}

const low = (word: bigint): number => Number(word & 0xffffffffn);
const fullName = (gecos: string): string => gecos.split(",", 1)[0].slice(0, MAX_FULL_NAME);

export function userNamed(name: string): User | null {
  if (name === "") return null;
  return lookUp((...rest) => libc.getpwnam_r(cString(name), ...rest), (fields) => ({
    name: textAt(fields[0]),
    hash: textAt(fields[1]),
    uid: low(fields[2]),
    gid: low(fields[2] >> 32n),
    fullName: fullName(textAt(fields[3])),
    home: textAt(fields[4]),
    shell: textAt(fields[5]),
  }));
}

export function shadowOf(name: string): Shadow | null {
  return lookUp((...rest) => libc.getspnam_r(cString(name), ...rest), (fields) => {
    const [, , changed, , maxAge, , grace, expires] = Array.from(
      new BigInt64Array(fields.buffer),
      Number,
    );
    return { hash: textAt(fields[1]), changed, maxAge, grace, expires };
  });
}

export function groupId(name: string): number | null {
  return lookUp((...rest) => libc.getgrnam_r(cString(name), ...rest), (fields) => low(fields[2]));
}

export function groupName(gid: number): string {
  return lookUp((...rest) => libc.getgrgid_r(gid, ...rest), (fields) => textAt(fields[0])) ?? "";
}

export function accountOf({ name, uid, gid, home, fullName }: User): Account {
  const list = new Uint32Array(MOST_GROUPS), count = Int32Array.of(MOST_GROUPS);
  libc.getgrouplist(cString(name), gid, list, count);
  const groups = [...new Set([gid, ...list.subarray(0, count[0])])];
  return {
    name,
    uid,
    gid,
    groups,
    groupNames: groups.map(groupName),
    home,
    fullName,
    guest: false,
  };
}

/** The lines of a file in /etc, without comments; null when it cannot be read. */
export function linesOf(path: string): string[] | null {
  try {
    return Deno.readTextFileSync(path).split("\n").map((line) => line.trim())
      .filter((line) => line !== "" && !line.startsWith("#"));
  } catch {
    return null;
  }
}

/** The name as it stands, then in each configured domain. */
export function userInDomains(name: string, rules: Rules): User | null {
  const { "ad domain": ad, "nt domain": nt, "nt separator": separator } = rules;
  return userNamed(name) ?? (name && ad ? userNamed(`${name}@${ad}`) : null) ??
    (name && nt && separator ? userNamed(`${nt}${separator}${name}`) : null);
}

/**
 * Who a typed name stands for. Macs fill in the user's full name, so a local account is also found by
 * that, and in any case. Users can change their full names, so one that fits two accounts fits none.
 */
export function userTyped(name: string, rules: Rules): User | null {
  const user = userInDomains(name, rules);
  if (user || name === "") return user;
  const folded = foldName(name);
  const rows = (linesOf("/etc/passwd") ?? []).map((line) => line.split(":"));
  const byLogin = rows.filter(([login]) => foldName(login) === folded);
  const fitting = byLogin.length > 0
    ? byLogin
    : rows.filter((row) => foldName(fullName(row[4] ?? "")) === folded);
  if (fitting.length === 1) return userNamed(fitting[0][0]);
  return name === name.toLowerCase() ? null : userInDomains(name.toLowerCase(), rules);
}
