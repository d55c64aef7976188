/** Reads Netatalk's icon and application files: one of each for a creator, named after it. */
import { macCodec } from "../../charset/charsets.ts";
import { precompose } from "../../charset/normal_form.ts";
import { diskNameFromBytes, FIRST_ID, MalformedError, Reader, ROOT_ID } from "../../wire/mod.ts";
import type { Application } from "../catalog.ts";
import type { Inheritance } from "../inheritance.ts";
import type { Database } from "./database.ts";
import { putIconIfRoom } from "./salvage.ts";

/**
 * The creators that a name can stand for. A slash or an unprintable byte is spelled as two hex
 * digits, which cannot be told from two such characters.
 */
function creatorsOf(text: string, count = 4, begun = 0): number[] {
  if (count === 0 || text === "") return count === 0 && text === "" ? [begun] : [];
  const after = (used: number, byte: number): number[] =>
    creatorsOf(text.slice(used), count - 1, begun * 256 + byte % 256);
  const escaped = /^([01][0-9a-f]|2f|7f|[89a-f][0-9a-f])/.test(text);
  return [
    ...after(1, text.charCodeAt(0)),
    ...escaped ? after(2, parseInt(text.slice(0, 2), 16)) : [],
  ];
}

/** A record is the tag, the file type, the icon type, a pad byte and the counted bitmap. */
function adoptIcons(database: Database, creator: number, reader: Reader): void {
  while (reader.remaining > 0) {
    const [tag, fileType, iconType] = [reader.u32(), reader.u32(), reader.u8()];
    putIconIfRoom(database, { creator, tag, fileType, iconType, bitmap: reader.skip(1).str16() });
  }
}

/** The ID at a path of Mac names with NUL between them; 0 when the catalog has none there. */
function idAt(database: Database, path: Uint8Array, macCharset: string): number {
  for (const text of [diskNameFromBytes(path), macCodec(macCharset).decode(path)]) {
    const id = text.split("\0").filter(Boolean).reduce(
      (parent, name) =>
        parent && (database.byPlace(parent, precompose(name).replaceAll("/", ":"))?.id ?? 0),
      ROOT_ID,
    );
    if (id >= FIRST_ID) return id;
  }
  return 0;
}

/** Takes in the files of `.AppleDesktop`, each as far as it is whole. Entries must be in first. */
export function adoptDesktop(database: Database, { desktop, macCharset }: Inheritance): void {
  const files = desktop.flatMap(([name, contents]) =>
    creatorsOf(name.slice(0, -".icon".length)).map((creator) => ({ name, contents, creator }))
  );
  for (const { name, contents, creator } of files) {
    const reader = new Reader(Uint8Array.fromBase64(contents));
    // A record is the tag and the counted path. The newest comes first.
    const applications: Application[] = [];
    try {
      if (name.endsWith(".icon")) adoptIcons(database, creator, reader);
      while (reader.remaining > 0) {
        const tag = reader.u32();
        const id = idAt(database, reader.str16(), macCharset);
        if (id !== 0) applications.unshift({ creator, id, tag });
      }
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
    }
    for (const application of applications) database.desktop.putApplication(application);
  }
}
