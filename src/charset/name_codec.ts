import {
  AfpError,
  asciiOrNull,
  type DiskName,
  diskNameBytes,
  diskNameFromBytes,
  smallBytes,
} from "../wire/mod.ts";
import { canonicalCharset, macCodec } from "./charsets.ts";
import type { CodePage } from "./code_page.ts";
import { DiskSpelling } from "./disk_spelling.ts";
import { changeCase } from "./fold.ts";
import { isShortName, parseStandIn, shortStandIn, shortStandInId, standIn } from "./mangling.ts";
import { decompose, precompose } from "./normal_form.ts";

/** The two kinds of name in AFP: bytes in `mac charset`, or decomposed UTF-8. */
export type NameForm = "long" | "utf8";

/** The volume options that bear on names. */
export interface NameOptions {
  readonly "vol charset": string;
  readonly "mac charset": string;
  readonly casefold: "" | "tolower" | "toupper" | "xlatelower" | "xlateupper";
  readonly "illegal seq": boolean;
}

/** Whether the folder in question has an item of this name. */
export type Exists = (name: DiskName) => boolean;

type Case = "lower" | "upper" | null;

/** The case on disk and the case that clients see. */
const CASES: Readonly<Record<NameOptions["casefold"], readonly [Case, Case]>> = {
  "": [null, null],
  tolower: ["lower", "lower"],
  toupper: ["upper", "upper"],
  xlatelower: ["upper", "lower"],
  xlateupper: ["lower", "upper"],
};

const LONG_BYTES = 31;
/** The limit of a Mac's name in UTF-16 units, and of a disk's name and a stand-in in bytes. */
const NAME_LIMIT = 255;
const STAND_IN_TRIES = 64;

/** The pages whose euro sign took the place of the currency sign in Mac OS 8.5. */
const EURO_PAGES = ["MAC_ROMAN", "MAC_CYRILLIC"];

const LONE_SURROGATES = /\p{Cs}/gu;
const NONE: DiskName[] = [];
const NOTHING_EXISTS: Exists = () => false;
const encoder = new TextEncoder();

/** Whether the name is the same in every character set and needs no escape. */
function isPlain(name: string): boolean {
  for (let i = 0; i < name.length; i++) {
    const code = name.charCodeAt(i);
    if (code === 0 || code > 0x7f || code === 0x2f || code === 0x3a || code === 0x5c) return false;
  }
  return name.length > 0 && name.length <= NAME_LIMIT && name !== "." && name !== "..";
}

function sameBytes(first: Uint8Array | null, second: Uint8Array): boolean {
  return first?.length === second.length && first.every((byte, at) => byte === second[at]);
}

/**
 * Translates one volume's file names between the wire and the disk.
 *
 * To look a name up, try `fromWire`, then each of `alternatives`, then the item with the ID from
 * `mangledId` if it is in the folder and `standsFor` agrees. To list one, send `toWire`, or `mangle`
 * where that is null. Every name on disk is then reached by the name that it is listed under.
 *
 * ```ts
 * import { strictEqual } from "node:assert";
 * import { NameCodec } from "./name_codec.ts";
 * const names = new NameCodec({
 *   "vol charset": "UTF8",
 *   "mac charset": "MAC_ROMAN",
 *   casefold: "",
 *   "illegal seq": false,
 * });
 * strictEqual(names.fromWire(Uint8Array.of(0x8e, 0x2f, 0x31), "long"), "\u00e9:1");
 * ```
 */
export class NameCodec {
  /** The volume's `mac charset`. */
  readonly mac: CodePage;
  readonly #disk: DiskSpelling;
  readonly #diskForm: (text: string) => string;
  readonly #diskCase: Case;
  readonly #clientCase: Case;
  readonly #forgiving: boolean;
  readonly #hadCurrencySign: boolean;

  constructor(options: NameOptions) {
    this.mac = macCodec(options["mac charset"]);
    this.#disk = new DiskSpelling(options["vol charset"], this.mac);
    const decomposed = canonicalCharset(options["vol charset"]) === "UTF8-MAC";
    this.#diskForm = decomposed ? decompose : precompose;
    [this.#diskCase, this.#clientCase] = CASES[options.casefold];
    this.#forgiving = options["illegal seq"];
    this.#hadCurrencySign = EURO_PAGES.includes(canonicalCharset(options["mac charset"])!);
  }

  /** The name to create for a client's name. It fails with ParamErr when there can be none. */
  fromWire(bytes: Uint8Array, form: NameForm): DiskName {
    const ascii = asciiOrNull(bytes);
    if (ascii !== null && !this.#diskCase && isPlain(ascii)) return ascii;
    const stored = this.#store(bytes, form);
    if ("refusal" in stored) throw new AfpError("ParamErr", stored.refusal);
    return stored.name;
  }

  /** Other names on disk that a client may mean, to be tried in this order after `fromWire`. */
  alternatives(bytes: Uint8Array, form: NameForm): DiskName[] {
    const ascii = asciiOrNull(bytes);
    if (ascii !== null && !this.#diskCase && ascii[0] !== "." && isPlain(ascii)) return NONE;
    return this.#spellings(bytes, form).slice(1);
  }

  /** The name that clients see; null when it would be too long or would not lead back here. */
  toWire(name: DiskName, form: NameForm, exists: Exists = NOTHING_EXISTS): Uint8Array | null {
    if (!this.#diskCase && isPlain(name)) {
      if (form === "long" && name.length > LONG_BYTES) return null;
      const bytes = smallBytes(name.length);
      for (let i = 0; i < name.length; i++) bytes[i] = name.charCodeAt(i);
      return bytes;
    }
    const bytes = this.#encode(this.#shown(name), form);
    if (!bytes || (form === "long" && bytes.length > LONG_BYTES)) return null;
    const stored = this.#store(bytes, form);
    if ("name" in stored && stored.name === name) return bytes;
    const spellings = this.#spellings(bytes, form);
    const rank = spellings.indexOf(name);
    return rank < 0 || spellings.slice(0, rank).some((other) => exists(other)) ? null : bytes;
  }

  /** The stand-in for a name that `toWire` cannot send. No other item in the folder has it. */
  mangle(name: DiskName, id: number, form: NameForm, exists: Exists = NOTHING_EXISTS): Uint8Array {
    const text = precompose(this.#shown(name));
    const measure = (part: string): number | null => this.#encode(part, form)?.length ?? null;
    let limit = form === "long" ? LONG_BYTES : NAME_LIMIT;
    for (let serial = 0, tries = 0; tries < STAND_IN_TRIES; tries++) {
      const bytes = this.#encode(standIn(text, id, limit, measure, serial), form)!;
      const spellings = this.#spellings(bytes, form);
      if (spellings.length === 0) {
        // The stand-in must be one that `fromWire` takes: escapes may have made it too long.
        if (limit === LONG_BYTES) break;
        limit = LONG_BYTES;
      } else if (spellings.some((other) => exists(other))) serial++;
      else return bytes;
    }
    return encoder.encode(standIn("", id, limit, measure));
  }

  /** The ID in what looks like a stand-in; 0 for any other name. */
  mangledId(bytes: Uint8Array, form: NameForm): number {
    if (!bytes.includes(0x23) && !bytes.includes(0x7e)) return 0;
    const text = this.#decode(bytes, form);
    return parseStandIn(text)?.id ?? (form === "long" ? shortStandInId(text) : 0);
  }

  /** Whether a client's name is a stand-in for the item that has this name on disk and this ID. */
  standsFor(
    bytes: Uint8Array,
    form: NameForm,
    name: DiskName,
    id: number,
    exists: Exists = NOTHING_EXISTS,
  ): boolean {
    if (form === "long" && sameBytes(this.shortName(name, id), bytes)) return true;
    const text = decompose(this.#decode(bytes, form));
    const parts = parseStandIn(text);
    if (parts?.id !== id) return false;
    const whole = decompose(this.#shown(name));
    // Mac OS X sends the stand-ins of long names as UTF-8 too.
    for (const kind of form === "long" ? ["long"] as const : ["utf8", "long"] as const) {
      const wire = this.toWire(name, kind, exists);
      if (wire !== null && wire.length <= NAME_LIMIT) continue;
      const ours = decompose(this.#decode(this.mangle(name, id, kind, exists), kind));
      if (ours === text) return true;
      // Others may cut the prefix elsewhere, even between a letter and its accent.
      const limit = kind === "long" ? LONG_BYTES : NAME_LIMIT;
      const filled = bytes.length <= limit && bytes.length > limit - (kind === "long" ? 1 : 4);
      const sameExtension = parts.extension === parseStandIn(ours)?.extension;
      if (filled && sameExtension && whole.startsWith(parts.prefix)) return true;
    }
    return false;
  }

  /** The name of the 8.3 kind. It is looked up like a long name. */
  shortName(name: DiskName, id: number): Uint8Array {
    const text = this.#shown(name);
    return isShortName(text) && this.toWire(name, "long") || encoder.encode(shortStandIn(text, id));
  }

  /** A name as the user sees it, precomposed. Bytes that mean nothing become U+FFFD. */
  toText(name: DiskName): string {
    return !this.#diskCase && isPlain(name) ? name : precompose(this.#shown(name)).toWellFormed();
  }

  /** The name without those escapes of Netatalk 2 that are no longer needed. */
  modernName(name: DiskName): DiskName {
    if (!name.includes(":2")) return name;
    const text = this.#disk.read(name);
    const modern = text.isWellFormed() ? this.#disk.write(text) : null;
    return modern === null || modern === "." || modern === ".." ? name : modern;
  }

  #forgive(text: string): string {
    return this.#forgiving ? text.replace(LONE_SURROGATES, "_") : text;
  }

  /** The text that clients are to see, in the normal form that it has on disk. */
  #shown(name: DiskName): string {
    const text = this.#forgive(this.#disk.read(name));
    return this.#clientCase ? changeCase(precompose(text), this.#clientCase) : text;
  }

  #decode(bytes: Uint8Array, form: NameForm): string {
    return this.#forgive(form === "long" ? this.mac.decodeMarked(bytes) : diskNameFromBytes(bytes));
  }

  #encode(text: string, form: NameForm): Uint8Array | null {
    if (!text.isWellFormed()) return null;
    if (form === "utf8") return encoder.encode(decompose(text));
    return this.mac.encode(this.#hadCurrencySign ? text.replaceAll("\u00a4", "\u20ac") : text);
  }

  #inDiskCase(text: string): string {
    return this.#diskCase ? changeCase(precompose(text), this.#diskCase) : text;
  }

  #store(bytes: Uint8Array, form: NameForm): { name: DiskName } | { refusal: string } {
    const sent = this.#decode(bytes, form);
    if (!sent.isWellFormed()) return { refusal: "the name is not valid in its character set" };
    if (sent === "" || sent === "." || sent === ".." || sent.includes("\0")) {
      return { refusal: "no file can have this name" };
    }
    const cased = this.#inDiskCase(sent);
    let text = this.#diskForm(cased);
    // Mac Hebrew has a few letters both whole and in parts, and they must stay apart.
    if (form === "long" && !this.#diskCase && !sameBytes(this.mac.encode(text), bytes)) {
      text = cased;
    }
    const name = this.#disk.write(text);
    if (name === null) return { refusal: "the volume's character set cannot hold the name" };
    if (diskNameBytes(name).length > NAME_LIMIT || decompose(text).length > NAME_LIMIT) {
      return { refusal: "the name is too long" };
    }
    return { name };
  }

  /** The names on disk that a client's name may mean, best first; none when it cannot be stored. */
  #spellings(bytes: Uint8Array, form: NameForm): DiskName[] {
    const stored = this.#store(bytes, form);
    if ("refusal" in stored) return NONE;
    const sent = this.#inDiskCase(this.#decode(bytes, form));
    const meanings = new Set([sent]);
    if (form === "long") {
      if (this.#hadCurrencySign) meanings.add(sent.replaceAll("\u20ac", "\u00a4"));
      meanings.add(this.#inDiskCase(this.mac.decode(bytes)));
    }
    const names = new Set<DiskName | null>([stored.name]);
    for (const meaning of meanings) {
      const parts = decompose(meaning);
      for (const text of new Set([precompose(parts), parts, parts.normalize("NFC")])) {
        if (decompose(text) !== parts) continue;
        names.add(this.#disk.write(text));
        names.add(this.#disk.escaped(text, false)).add(this.#disk.escaped(text, true));
        // Netatalk stores a client's colon as it is.
        if (text.includes(":")) names.add(this.#disk.plain(text));
      }
    }
    return [...names].filter((name): name is DiskName =>
      name !== null && diskNameBytes(name).length <= NAME_LIMIT
    );
  }
}
