/** The catalog's values as bytes, for its messages and its journal. Reading checks every value. */
import {
  type DiskName,
  diskNameBytes,
  diskNameFromBytes,
  FIRST_ID,
  MalformedError,
  type Reader,
  ROOT_ID,
  type Writer,
} from "../wire/mod.ts";
import type { Application, Icon, Identity, Place, Sighting } from "./catalog.ts";
import { makeRow, NOWHERE, type Row } from "./rows.ts";

/** Some filesystems allow 255 UTF-16 units, which take up to 765 bytes. */
export const MAX_NAME_BYTES = 768;

export interface Codec<T> {
  write(writer: Writer, value: T): void;
  read(reader: Reader): T;
}

function demand(condition: boolean, what: string): void {
  if (!condition) throw new MalformedError(what);
}

export const NOTHING: Codec<void> = { write() {}, read() {} };

export const FLAG: Codec<boolean> = {
  write: (writer, value) => writer.u8(value ? 1 : 0),
  read: (reader) => reader.u8() !== 0,
};

export const U32: Codec<number> = {
  write: (writer, value) => writer.u32(value),
  read: (reader) => reader.u32(),
};

function u32Where(isValid: (value: number) => boolean, complaint: string): Codec<number> {
  return {
    write: U32.write,
    read(reader) {
      const value = reader.u32();
      demand(isValid(value), complaint);
      return value;
    },
  };
}

export const ID: Codec<number> = u32Where((id) => id >= FIRST_ID, "an ID below 17");

export const FOLDER_ID: Codec<number> = u32Where(
  (id) => id >= FIRST_ID || id === ROOT_ID,
  "not a folder's ID",
);

export const TEXT: Codec<string> = {
  write(writer, text) {
    const start = writer.length;
    writer.u16(text.length);
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f) return writer.truncate(start).str16(diskNameBytes(text));
      writer.u8(code);
    }
  },
  read: (reader) => diskNameFromBytes(reader.str16()),
};

/** Whether this could be one name in a folder. */
export function isName(name: DiskName): boolean {
  return name !== "" && name !== "." && name !== ".." && !name.includes("/") &&
    !name.includes("\0");
}

export const NAME: Codec<DiskName> = {
  write: TEXT.write,
  read(reader) {
    const bytes = reader.str16();
    demand(bytes.length <= MAX_NAME_BYTES, "a name that is too long");
    const name = diskNameFromBytes(bytes);
    demand(isName(name), "not a name in a folder");
    return name;
  },
};

function readWhole(reader: Reader): number {
  const value = reader.i64();
  demand(Number.isSafeInteger(value), "a number beyond 53 bits");
  return value;
}

export const IDENTITY: Codec<Identity> = {
  write(writer, { dev, ino, born, generation, directory }) {
    writer.u64(dev).u64(ino).u64(born).u32(generation).u8(directory ? 1 : 0);
  },
  read: (reader) => ({
    dev: readWhole(reader),
    ino: readWhole(reader),
    born: readWhole(reader),
    generation: reader.u32(),
    directory: reader.u8() !== 0,
  }),
};

export const SIGHTING: Codec<Sighting> = {
  write(writer, item) {
    IDENTITY.write(writer, item);
    NAME.write(writer, item.name);
    writer.u8(item.linked ? 1 : 0).u32(item.hint);
  },
  read(reader) {
    const { dev, ino, born, generation, directory } = IDENTITY.read(reader);
    const name = NAME.read(reader);
    const linked = reader.u8() !== 0;
    return { dev, ino, born, generation, directory, name, linked, hint: reader.u32() };
  },
};

export const ROW: Codec<Row> = {
  write(writer, row) {
    writer.u32(row.id).u32(row.parent);
    NAME.write(writer, row.name);
    IDENTITY.write(writer, row);
    writer.u64(row.adopted);
  },
  read(reader) {
    const id = ID.read(reader);
    const parent = reader.u32();
    demand(parent >= FIRST_ID || parent === ROOT_ID || parent === NOWHERE, "not a folder's ID");
    return makeRow(id, parent, NAME.read(reader), IDENTITY.read(reader), readWhole(reader));
  },
};

/** An object's fields, in the order given. */
export function fields<T extends object>(codecs: { [K in keyof T]: Codec<T[K]> }): Codec<T> {
  const keys = Object.keys(codecs) as (keyof T)[];
  return {
    write(writer, value) {
      for (const key of keys) codecs[key].write(writer, value[key]);
    },
    read(reader) {
      const value = {} as T;
      for (const key of keys) value[key] = codecs[key].read(reader);
      return value;
    },
  };
}

export function listOf<T>(codec: Codec<T>, most: number): Codec<readonly T[]> {
  return {
    write(writer, values) {
      writer.u16(values.length);
      for (const value of values) codec.write(writer, value);
    },
    read(reader) {
      const count = reader.u16();
      demand(count <= most, "a list that is too long");
      const values: T[] = [];
      for (let i = 0; i < count; i++) values.push(codec.read(reader));
      return values;
    },
  };
}

export function orNull<T>(codec: Codec<T>): Codec<T | null> {
  return {
    write(writer, value) {
      FLAG.write(writer, value !== null);
      if (value !== null) codec.write(writer, value);
    },
    read: (reader) => FLAG.read(reader) ? codec.read(reader) : null,
  };
}

export const PLACE: Codec<Place> = fields<Place>({ parent: FOLDER_ID, name: NAME });

export const ICON: Codec<Icon> = fields<Icon>({
  creator: U32,
  fileType: U32,
  iconType: u32Where((type) => type <= 0xff, "an icon type above 255"),
  tag: U32,
  bitmap: {
    write: (writer, bitmap) => writer.str16(bitmap),
    read: (reader) => reader.str16().slice(),
  },
});

export const APPLICATION: Codec<Application> = fields<Application>({
  creator: U32,
  id: ID,
  tag: U32,
});
