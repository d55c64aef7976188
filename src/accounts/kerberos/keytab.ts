/** Picks the service's keys out of a keytab, and keeps them in memory. */
import type { GlobalOptions } from "../../config/mod.ts";
import { cString, textAt, words } from "../c_memory.ts";
import { keytabPath } from "./keytab_path.ts";

export const MEMORY_KEYTAB = "MEMORY:afpd";

const USUAL_SERVICE = "afpserver";
/** More than a `krb5_keytab_entry` takes. Its principal is the second word. */
const ENTRY_WORDS = 16;

const SYMBOLS = {
  krb5_init_context: { parameters: ["buffer"], result: "i32" },
  krb5_get_error_message: { parameters: ["u64", "i32"], result: "u64" },
  krb5_get_default_realm: { parameters: ["u64", "buffer"], result: "i32" },
  krb5_unparse_name: { parameters: ["u64", "u64", "buffer"], result: "i32" },
  krb5_kt_resolve: { parameters: ["u64", "buffer", "buffer"], result: "i32" },
  krb5_kt_start_seq_get: { parameters: ["u64", "u64", "buffer"], result: "i32" },
  krb5_kt_next_entry: { parameters: ["u64", "u64", "buffer", "buffer"], result: "i32" },
  krb5_kt_end_seq_get: { parameters: ["u64", "u64", "buffer"], result: "i32" },
  krb5_kt_add_entry: { parameters: ["u64", "u64", "buffer"], result: "i32" },
  krb5_free_keytab_entry_contents: { parameters: ["u64", "buffer"], result: "i32" },
} as const;

export interface Service {
  /** What the status reply announces. */
  principal: string;
  realm: string;
  /** The one that krb5.conf names; empty text when it names none. */
  defaultRealm: string;
}

function parts(principal: string): { service: string; host: string; realm: string } {
  const [, service = "", host = "", realm = ""] = principal.match(/^([^/]+)\/([^/]+)@(.+)$/) ?? [];
  return { service, host: host.toLowerCase(), realm };
}

/** The principals to accept tickets for, with the one to announce first. */
export function choosePrincipals(all: string[], global: GlobalOptions): string[] {
  const { "k5 service": service, "k5 realm": realm } = global;
  const host = global.fqdn.replace(/:\d+$/, "").toLowerCase();
  const candidates = all.map((name) => ({ name, ...parts(name) }))
    .filter((each) => each.service && each.realm === (realm || each.realm))
    .filter((each) => !(service && realm && host) || each.host === host);
  // A keytab that is named for afpd alone may call the service anything.
  const anyService = !service && global["k5 keytab"] !== "" &&
    !candidates.some((each) => each.service === USUAL_SERVICE);
  const wanted = anyService ? candidates[0]?.service : service || USUAL_SERVICE;
  const rank = (each: { host: string }): number =>
    each.host === host ? 0 : each.host.includes(".") ? 1 : 2;
  const chosen = candidates.filter((each) => each.service === wanted)
    .sort((first, second) => rank(first) - rank(second));
  if (chosen.length > 0) return [...new Set(chosen.map(({ name }) => name))];
  const sought = `${wanted ?? USUAL_SERVICE}/${service && realm && host || "HOST"}@${
    realm || "REALM"
  }`;
  throw new Error(`it has no key for ${sought}`);
}

/** It throws with the cause when the keytab cannot be used. */
export function loadKeytab(global: GlobalOptions): Service {
  const krb5 = Deno.dlopen("libkrb5.so.3", SYMBOLS).symbols;
  const out = words(1), cursor = words(1);
  const started = krb5.krb5_init_context(out);
  if (started !== 0) {
    throw new Error(`krb5.conf: ${textAt(krb5.krb5_get_error_message(0n, started))}`);
  }
  const [context] = out;
  const result = (code: number): bigint => {
    if (code !== 0) throw new Error(textAt(krb5.krb5_get_error_message(context, code)));
    return out[0];
  };

  const file = result(krb5.krb5_kt_resolve(context, cString(`FILE:${keytabPath(global)}`), out));
  result(krb5.krb5_kt_start_seq_get(context, file, cursor));
  const entries = [];
  for (let entry; !krb5.krb5_kt_next_entry(context, file, entry = words(ENTRY_WORDS), cursor);) {
    entries.push({ entry, name: textAt(result(krb5.krb5_unparse_name(context, entry[1], out))) });
  }
  krb5.krb5_kt_end_seq_get(context, file, cursor);

  try {
    const principals = choosePrincipals(entries.map(({ name }) => name), global);
    const memory = result(krb5.krb5_kt_resolve(context, cString(MEMORY_KEYTAB), out));
    for (const { entry, name } of entries) {
      if (principals.includes(name)) result(krb5.krb5_kt_add_entry(context, memory, entry));
    }
    const defaultRealm = krb5.krb5_get_default_realm(context, out) === 0 ? textAt(out[0]) : "";
    return { principal: principals[0], realm: parts(principals[0]).realm, defaultRealm };
  } finally {
    // This wipes the keys, among them those of the host's other services.
    for (const { entry } of entries) krb5.krb5_free_keytab_entry_contents(context, entry);
  }
}
