/** The tables, which all volumes share. Their prefix keeps them apart from Netatalk's. */
import { AfpError } from "../../wire/mod.ts";
import { NewerFormatError } from "../address.ts";
import { MAX_NAME_BYTES } from "../codecs.ts";
import { newNumbers } from "../rows.ts";
import { firstEpoch } from "../store.ts";
import { bytesOf, type Query } from "./server.ts";

const FORMAT = 1;

const U32 = "INT UNSIGNED NOT NULL";
const I64 = "BIGINT NOT NULL";

const COLUMNS = {
  afpd_volumes: `volume ${U32} AUTO_INCREMENT PRIMARY KEY, name VARBINARY(64) NOT NULL UNIQUE,
    format ${U32}, floor_id ${I64}, next_id ${I64}, highest_id ${I64}, epoch ${U32}`,
  afpd_entries: `volume ${U32}, id ${U32}, parent ${U32},
    name VARBINARY(${MAX_NAME_BYTES}) NOT NULL, dev ${I64}, ino ${I64}, born ${I64},
    generation ${U32}, is_directory TINYINT NOT NULL, folded BLOB NOT NULL,
    PRIMARY KEY (volume, id), KEY by_place (volume, parent, name), KEY by_inode (volume, ino)`,
  afpd_retired: `volume ${U32}, id ${U32}, PRIMARY KEY (volume, id)`,
  afpd_icons: `added ${I64} AUTO_INCREMENT PRIMARY KEY, volume ${U32}, creator ${U32},
    file_type ${U32}, icon_type ${U32}, tag ${U32}, bitmap BLOB NOT NULL,
    UNIQUE (volume, creator, file_type, icon_type)`,
  afpd_applications: `added ${I64} AUTO_INCREMENT PRIMARY KEY, volume ${U32}, creator ${U32},
    id ${U32}, tag ${U32}, UNIQUE (volume, creator, id)`,
};

export const TABLES = Object.keys(COLUMNS);

async function createMissingTables(query: Query): Promise<void> {
  const [shown] = await query("SHOW TABLES LIKE 'afpd%'");
  for (const [table, columns] of Object.entries(COLUMNS)) {
    if (shown.some(([name]) => String(name) === table)) continue;
    await query(
      `CREATE TABLE IF NOT EXISTS ${table} (${columns}) ENGINE = InnoDB ROW_FORMAT = DYNAMIC`,
    );
  }
}

/** The number of the volume with this key. Whichever server comes first adds it. */
export async function volumeNumber(query: Query, key: string): Promise<number> {
  await createMissingTables(query);
  const { floor, next, highest } = newNumbers();
  const [[[volume, format]]] = await query(
    `INSERT IGNORE INTO afpd_volumes (name, format, floor_id, next_id, highest_id, epoch)
       VALUES (?);
     SELECT volume, format FROM afpd_volumes WHERE name = ?`,
    [[bytesOf(key), FORMAT, floor, next, highest, firstEpoch()], bytesOf(key)],
  ) as number[][][];
  if (format <= FORMAT) return volume;
  throw new AfpError("MiscErr", new NewerFormatError(`catalog ${key}`, format, FORMAT).message);
}
