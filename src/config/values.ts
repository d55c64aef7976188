// The value types that belong to particular options.
import { canonicalCharset, isMacCharset } from "../charset/mod.ts";
import { BadValue, quoted } from "./finding.ts";
import { checkedHosts, isAddress } from "./hosts.ts";
import { nearest } from "./nearest.ts";
import { choice, list, text, type ValueType } from "./value_type.ts";

/** A host with an optional port. An IPv6 address comes without its brackets. */
export interface Endpoint {
  host: string;
  port?: number;
}

/** A TCP port, or 0 for any that is free. */
export const port: ValueType<number> = {
  syntax: "port",
  kind: "word",
  parse(text) {
    if (/^\d{1,5}$/.test(text) && Number(text) <= 0xffff) return Number(text);
    throw new BadValue(`${quoted(text)} is not a port from 0 to 65535`);
  },
};

/** Splits `HOST`, `HOST:PORT`, `IPV6` or `[IPV6]:PORT`. */
export function parseEndpoint(text: string): Endpoint {
  if (text[0] !== "[" && isAddress(text)) return { host: text };
  const [, bracketed, plain, portText] = text.match(/^(?:\[(.+)\]|([\w.-]+))(?::(.*))?$/) ?? [];
  const host = bracketed ?? plain;
  if (host === undefined || (bracketed || /^[\d.]+$/.test(host)) && !isAddress(host)) {
    throw new BadValue(`${quoted(text)} is not HOST, HOST:PORT or [IPV6]:PORT`);
  }
  return portText === undefined ? { host } : { host, port: port.parse(portText, () => {}) };
}

export const endpoints: ValueType<Endpoint[]> = list(
  "list of host[:port]",
  (item) => [parseEndpoint(item)],
);

/** One endpoint, kept as it was written. */
export const endpoint: ValueType<string> = text("host[:port]", (text) => {
  parseEndpoint(text);
  return text;
});

export const hosts: ValueType<string[]> = list("list of address[/bits]", checkedHosts);

/** Users and `@groups`. An item with spaces is written in double quotes. */
export const users: ValueType<string[]> = {
  syntax: "list of user or @group",
  kind: "names",
  parse(text, warn) {
    if (text.split('"').length % 2 === 0) throw new BadValue("a double quote is not closed");
    const items = text.match(/(?:"[^"]*"|[^\s,"])+/g) ?? [];
    const names = items.map((item) => item.replaceAll('"', "")).filter((name) => name !== "");
    for (const name of names) {
      if (/^[+&]|^@$|[*;\u2018\u201c\u201d]|^'|'$/.test(name)) {
        throw new BadValue(
          `${quoted(name)} is not a user or an @group; there are no netgroups or wildcards, ` +
            'and a name with spaces goes in straight double quotes: "@Domain Users"',
        );
      }
      if (/^(\$[a-z]|%[a-z])$/i.test(name)) warn(`${name} is not expanded in a list of users`);
    }
    return names;
  },
};

/** A shell command line. */
export const command: ValueType<string> = { ...text("command"), kind: "command" };

function charsetType(syntax: string, fits: (name: string) => boolean): ValueType<string> {
  const parse = (name: string): string => {
    const canonical = name && canonicalCharset(name);
    if (canonical !== null && (name === "" || fits(canonical))) return canonical;
    throw new BadValue(`${quoted(name)} is not a known ${syntax}`);
  };
  return { syntax, kind: "word", parse };
}

export const charset: ValueType<string> = charsetType("character set", () => true);
export const macCharset: ValueType<string> = charsetType("Mac code page", isMacCharset);

/** The file name of a login method, as `uam list` gives it. */
export type UamFile = `uams_${"guest" | "clrtxt" | "randnum" | "dhx" | "dhx2" | "srp" | "gss"}.so`;

const UAM_FILES: Readonly<Record<string, UamFile>> = {
  guest: "uams_guest.so",
  clrtxt: "uams_clrtxt.so",
  cleartxt: "uams_clrtxt.so",
  cleartext: "uams_clrtxt.so",
  pam: "uams_clrtxt.so",
  passwd: "uams_clrtxt.so",
  randnum: "uams_randnum.so",
  dhx: "uams_dhx.so",
  dhx2: "uams_dhx2.so",
  srp: "uams_srp.so",
  gss: "uams_gss.so",
};

const NOT_OFFERED: Readonly<Record<string, string>> = {
  pgp: "Netatalk's never completed a login either. Use uams_dhx2.so or uams_srp.so",
  krb4: "Kerberos 4 is broken and long withdrawn. Use uams_gss.so, which is Kerberos 5",
};

export const uams: ValueType<UamFile[]> = list("list of login methods", (item, warn) => {
  const stem = item.toLowerCase().replace(/^(.*\/)?uams?_|\.so$/g, "")
    .replace(/(?<=^dhx2?)_(pam|passwd)$/, "");
  if (Object.hasOwn(UAM_FILES, stem)) return [UAM_FILES[stem]];
  if (Object.hasOwn(NOT_OFFERED, stem)) warn(`${item} is not offered: ${NOT_OFFERED[stem]}`);
  else {
    const meant = nearest(`uams_${stem}.so`, Object.values(UAM_FILES));
    warn(`${quoted(item)} is not a login method and is left out; the nearest is ${meant}`);
  }
  return [];
});

const LOG_LEVEL = choice([
  ...["severe", "error", "warn", "note", "info", "debug"],
  ...["debug6", "debug7", "debug8", "debug9", "maxdebug"],
], { warning: "warn", notice: "note" });

/** `type:level` pairs in lower case. A level alone is that of the type `default`. */
export const logLevels: ValueType<string[]> = list("list of type:level", (item, warn) => {
  const colon = item.indexOf(":");
  const type = colon < 0 ? "default" : item.slice(0, colon).toLowerCase();
  return [`${type}:${LOG_LEVEL.parse(item.slice(colon + 1), warn)}`];
});

/** Exact names, each followed by a slash. */
export const vetoedNames: ValueType<string[]> = {
  syntax: "name/name/",
  kind: "text",
  parse(text, warn) {
    if (/[*?]/.test(text)) warn("names are matched exactly: * and ? are not wildcards");
    return text.split("/").filter((name) => name !== "");
  },
};

export const uuid: ValueType<string> = text("UUID", (text) => {
  if (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)) return text.toUpperCase();
  throw new BadValue(`${quoted(text)} is not a UUID such as 01234567-89AB-CDEF-0123-456789ABCDEF`);
});

/** LDAP servers as URIs. A bare host means `ldap://`. */
export const ldapUris: ValueType<string[]> = list("list of URIs", (item) => {
  const uri = item.includes("://") ? item : `ldap://${item}`;
  if (/^ldapi:/i.test(uri) || /^ldaps?:/i.test(uri) && URL.canParse(uri)) return [uri];
  throw new BadValue(`${quoted(item)} is not an ldap:// or ldaps:// URI`);
});

/** Text of which the protocol carries only the first `length` characters. */
export function shortText(length: number): ValueType<string> {
  return text(`up to ${length} characters`, (text, warn) => {
    const characters = [...text];
    if (characters.length > length) warn(`only the first ${length} characters count`);
    return characters.slice(0, length).join("");
  });
}

const MIB_PER_UNIT: Readonly<Record<string, number>> = {
  mib: 1,
  gib: 2 ** 10,
  tib: 2 ** 20,
  mb: 1e6 / 2 ** 20,
  gb: 1e9 / 2 ** 20,
  tb: 1e12 / 2 ** 20,
};

/** A size in MiB, in decimal. A unit may follow. */
export const mebibytes: ValueType<number> = {
  syntax: "MiB",
  kind: "word",
  parse(text, warn) {
    const [, digits, unit] = text.match(/^\+?(\d{1,10})\s*([mgt]i?b)?$/i) ?? [];
    const size = Math.floor(Number(digits) * MIB_PER_UNIT[unit?.toLowerCase() ?? "mib"]);
    if (!(size < 2 ** 33) || size === 0 && Number(digits) > 0) {
      throw new BadValue(`${quoted(text)} is not a whole number of MiB, such as 500000 or 500 GB`);
    }
    if (unit && size !== Number(digits)) warn(`${text} is ${size} MiB; Netatalk ignores the unit`);
    return size;
  },
};

const POSIX_CLASSES: Readonly<Record<string, string>> = {
  alnum: "a-zA-Z0-9",
  alpha: "a-zA-Z",
  blank: " \\t",
  cntrl: "\\0-\\x1f",
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-/:-@\\[-`{-~",
  space: "\\s",
  upper: "A-Z",
  xdigit: "0-9a-fA-F",
};

/** A POSIX extended regular expression, given as the source of the equal `RegExp`. */
export const regularExpression: ValueType<string> = text("regular expression", (text) => {
  const source = text.replace(
    /\[:([a-z]+):\]/g,
    (whole, name) => Object.hasOwn(POSIX_CLASSES, name) ? POSIX_CLASSES[name] : whole,
  );
  try {
    new RegExp(source);
  } catch (error) {
    throw new BadValue((error as Error).message.replace(/^Invalid/, "invalid"));
  }
  return source;
});
