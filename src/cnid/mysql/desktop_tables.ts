/** One volume's icons and applications. */
import type { Application, Icon } from "../catalog.ts";
import { checkIconRoom, MAX_APPLICATIONS } from "../store.ts";
import { bytesOf, type Query } from "./server.ts";

export async function icons(query: Query, volume: number, creator: number): Promise<Icon[]> {
  const [rows] = await query(
    `SELECT bitmap, file_type, icon_type, tag FROM afpd_icons
     WHERE volume = ? AND creator = ? ORDER BY added`,
    [volume, creator],
  ) as [Uint8Array, ...number[]][][];
  return rows.map(([bitmap, fileType, iconType, tag]) => (
    { creator, fileType, iconType, tag, bitmap: new Uint8Array(bitmap) }
  ));
}

export async function putIcon(query: Query, volume: number, icon: Icon): Promise<void> {
  const { creator, fileType, iconType, tag, bitmap } = icon;
  checkIconRoom(await icons(query, volume, creator), icon);
  await query(
    `INSERT INTO afpd_icons (volume, creator, file_type, icon_type, tag, bitmap) VALUES (?)
     ON DUPLICATE KEY UPDATE tag = VALUES(tag), bitmap = VALUES(bitmap)`,
    [[volume, creator, fileType, iconType, tag, bytesOf(bitmap)]],
  );
}

export async function applications(
  query: Query,
  volume: number,
  creator: number,
): Promise<Application[]> {
  const [rows] = await query(
    `SELECT id, tag FROM afpd_applications WHERE volume = ? AND creator = ?
     ORDER BY added DESC LIMIT ?`,
    [volume, creator, MAX_APPLICATIONS],
  ) as number[][][];
  return rows.map(([id, tag]) => ({ creator, id, tag }));
}

export async function putApplication(
  query: Query,
  volume: number,
  { creator, id, tag }: Application,
): Promise<void> {
  const [[oldest]] = await query(
    `REPLACE INTO afpd_applications (volume, creator, id, tag) VALUES (?);
     SELECT id FROM afpd_applications WHERE volume = ? AND creator = ?
       ORDER BY added DESC LIMIT 1 OFFSET ?`,
    [[volume, creator, id, tag], volume, creator, MAX_APPLICATIONS],
  ) as number[][][];
  if (oldest) await removeApplication(query, volume, creator, oldest[0]);
}

export async function removeApplication(
  query: Query,
  volume: number,
  creator: number,
  id: number,
): Promise<boolean> {
  const [[[count]]] = await query(
    "DELETE FROM afpd_applications WHERE volume = ? AND creator = ? AND id = ?; SELECT ROW_COUNT()",
    [volume, creator, id],
  );
  return Number(count) > 0;
}
