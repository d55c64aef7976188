import type { UamFile } from "../config/mod.ts";
import cleartext from "./cleartext.ts" with { type: "text" };
import dhcast128 from "./dhcast128.ts" with { type: "text" };
import dhx2 from "./dhx2.ts" with { type: "text" };
import guest from "./guest.ts" with { type: "text" };
import kerberos from "./kerberos.ts" with { type: "text" };
import randnum from "./randnum.ts" with { type: "text" };
import srp from "./srp.ts" with { type: "text" };
import twoWayRandnum from "./two_way_randnum.ts" with { type: "text" };

export interface Method {
  /** Its name on the wire. */
  name: string;
  /** Another name that clients ask for it by. */
  alias?: string;
  /** The entry of `uam list` that turns it on. */
  file: UamFile;
  /** Its module, as text: a worker without permissions cannot load a file. */
  source: string;
  /** It is only for `weak uam hosts`. */
  weak?: true;
  /** FPLogin carries no user name for it. */
  nameless?: true;
  /** What it answers in place of UserNotAuth. */
  refusal?: number;
}

/** Every login method, in the order in which they are offered. */
// deno-fmt-ignore
export const METHODS: readonly Method[] = [
  { name: "Client Krb v2", file: "uams_gss.so", source: kerberos, nameless: true },
  { name: "SRP", file: "uams_srp.so", source: srp, refusal: -6754 },
  { name: "DHX2", file: "uams_dhx2.so", source: dhx2 },
  { name: "DHCAST128", file: "uams_dhx.so", source: dhcast128 },
  { name: "2-Way Randnum exchange", alias: "2-Way Randnum", file: "uams_randnum.so", source: twoWayRandnum, weak: true },
  { name: "Randnum exchange", file: "uams_randnum.so", source: randnum, weak: true },
  { name: "Cleartxt Passwrd", file: "uams_clrtxt.so", source: cleartext, weak: true },
  { name: "No User Authent", file: "uams_guest.so", source: guest, nameless: true },
];

/** Clients differ in the case of the names. */
export function methodNamed(name: string): Method | undefined {
  return METHODS.find((method) =>
    [method.name, method.alias].some((known) => known?.toLowerCase() === name.toLowerCase())
  );
}
