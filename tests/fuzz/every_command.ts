// Sound requests of every kind, for the fuzzer to start from.
import { at, finderInfo, PathType, SecurityBit } from "../../src/client/mod.ts";
import { synthesisedUuid, uuidBytes } from "../../src/ldap-uuid/uuid.ts";
import { IdList, marshal } from "../../src/spotlight/mod.ts";
import { AfpError, OpenMode } from "../../src/wire/mod.ts";
import { bytesOf } from "./fuzz.ts";
import { ACCOUNT, QUERIES } from "./samples.ts";

const READ_WRITE = OpenMode.Read | OpenMode.Write;
const LONG_NAME = "a name that is too long for a classic Mac, é.txt";
const USER = uuidBytes(synthesisedUuid("user", ACCOUNT.uid));
const GROUP = uuidBytes(synthesisedUuid("group", 4400));
const ICON = { creator: "ttxt", type: "TEXT", iconType: 1 };

/** Fills a volume. Its numbers (volume, IDs, forks) come out the same each time. */
export async function furnish(client, folder, outside) {
  Deno.symlinkSync(outside, `${folder}/out`);
  Deno.writeTextFileSync(`${folder}/${LONG_NAME}`, "long");
  const volume = await client.openVolume("V");
  const dir = await volume.createDir("dir");
  for (const name of ["a", "b", "dir/c"]) await volume.writeFile(name, "one\rtwo\r");
  await volume.writeFile("b", "fork", { resource: true });
  const forks = [
    await volume.openFork("a", { mode: READ_WRITE }),
    await volume.openFork("b", { mode: READ_WRITE, resource: true }),
  ];
  return { client, volume, dir, forks, desktop: await volume.openDesktop() };
}

function forkCommands(fork, wide) {
  return [
    () => fork.read(0, 100, { wide }),
    () => fork.read(0, 100, { newline: { mask: 0xff, character: 13 } }),
    () => fork.write(2, bytesOf("data"), { wide }),
    () => fork.lock(1, 2, { wide }),
    () => fork.unlock(1, 2, { wide }),
    () => fork.setLength(9, { wide }),
    () => fork.length({ wide }),
    () => fork.flush(),
    () => fork.sync(),
  ];
}

function spotlightCommands(volume, folder, dir) {
  const call = (name, ...rest) => () => volume.spotlight(3, marshal([[[name, 1n, 2n], ...rest]]));
  const ids = new IdList(0, 1, [dir]), names = ["kMDItemFSName", "kMDItemFSSize"];
  const query = (text) =>
    new Map([["kMDQueryString", text], ["kMDAttributeArray", names], ["kMDScopeArray", [folder]]]);
  return [
    ...[1, 2, 4].map((subcommand) => () => volume.spotlight(subcommand)),
    call("fetchPropertiesForContext:"),
    ...['*=="c*"cdw', QUERIES[1]].map((text) =>
      call("openQueryWithParams:forContext:", query(text))
    ),
    call("fetchQueryResultsForContext:"),
    call("fetchAttributeNamesForOIDArray:context:", ids),
    call("fetchAttributes:forOIDArray:context:", names, ids),
    call(
      "storeAttributes:forOIDArray:context:",
      new Map([["kMDItemLastUsedDate", new Date(0)]]),
      ids,
    ),
    call("closeQueryForContext:"),
  ];
}

/** Sends each command. Some are refused, by the AFP version or the host: they are seeds all the same. */
export async function sendEveryCommand({ client, volume, dir, forks, desktop }, folder) {
  const dates = { createDate: 1, modDate: 2, backupDate: 3 };
  const info = { finderInfo: finderInfo("TEXT", "ttxt"), attributes: 0x8001, ...dates };
  const unix = { uid: ACCOUNT.uid, gid: ACCOUNT.gid, mode: 0o750 };
  const entries = [{ uuid: USER, flags: 0x61, rights: 0x1ffe }, {
    uuid: GROUP,
    flags: 2,
    rights: 4,
  }];
  const { id } = await volume.getParms("dir/c");
  const commands = [
    () => client.getServerParms(),
    () => client.getMessage("server"),
    () => client.getUserInfo(7),
    ...["user", "group"].flatMap((kind) => [
      () => client.mapId(kind, ACCOUNT.uid),
      () => client.mapName(kind, "alice"),
      () => client.uuidOf(kind, "alice"),
      () => client.mapUuid(USER, kind),
    ]),
    () => client.openVolume("V", { password: "secret" }),
    () => volume.getVolumeParms(),
    () => volume.setBackupDate(5),
    () => volume.flush(),
    ...["", "a", at(dir, ["", "b"]), at(1, "V/dir", PathType.Long), "out", "out/file", LONG_NAME]
      .map((place) => () => volume.getParms(place)),
    () => volume.getParms(at(2, "a name that is too long#12.txt", PathType.Long)),
    () => volume.getParms(at(2, "A", PathType.Short)),
    () => volume.setParms("a", { ...info, unix }),
    () => volume.setParms("dir/c", info, "FPSetFileParms"),
    () =>
      volume.setParms("dir", { ownerId: 1, groupId: 1, accessRights: 0x70707 }, "FPSetDirParms"),
    () => volume.writeFile("link", "../outside"),
    () => volume.setParms("link", { finderInfo: finderInfo("slnk", "rhap") }),
    () => volume.createFile("link/new"),
    ...["FPEnumerate", "FPEnumerateExt", "FPEnumerateExt2"]
      .map((command) => () => volume.enumerate("", { command })),
    ...[false, true].flatMap((wide) => [
      () => volume.catSearch({ wide, low: { longName: "a", ...dates }, partialName: true }),
      () => volume.catSearch({ wide, low: { ...info, parentId: 2 }, count: 1 }),
      ...forks.flatMap((fork) => forkCommands(fork, wide)),
    ]),
    () => volume.catSearch({ low: { utf8Name: "é" }, partialName: true }),
    () => volume.createFile("new", { hard: true }),
    () => volume.createDir("dir/sub"),
    () => volume.openDir("dir"),
    () => volume.closeDir(dir),
    () => volume.syncDir(dir),
    () => volume.copyFile("dir/c", "", "copy"),
    () => volume.exchange("b", "dir/c"),
    () => volume.createId("a"),
    () => volume.resolveId(id),
    () => volume.deleteId(id),
    () => volume.openFork("dir/c", { bitmap: 0x100 }),
    () => volume.setXattr("a", "key", bytesOf("value")),
    () => volume.getXattr("a", "key"),
    () => volume.listXattrs("a"),
    () => volume.removeXattr("a", "key"),
    () => volume.setAcl("dir", { owner: USER, group: GROUP, acl: { flags: 0, entries } }),
    () => volume.setAcl("a", { acl: { flags: 0, entries } }, SecurityBit.Inherit),
    () => volume.getAcl("dir", 7),
    () => volume.access("dir", USER, 6),
    () => volume.setAcl("dir", {}, SecurityBit.RemoveAcl),
    () => desktop.addIcon(ICON, new Uint8Array(32)),
    () => desktop.getIcon(ICON),
    () => desktop.getIconInfo("ttxt", 1),
    () => desktop.addApplication("ttxt", "a"),
    () => desktop.getApplication("ttxt"),
    () => desktop.removeApplication("ttxt", "a"),
    () => desktop.addComment("a", "comment"),
    () => desktop.getComment("a"),
    () => desktop.removeComment("a"),
    ...spotlightCommands(volume, folder, dir),
    () => volume.rename("b", "b2"),
    () => volume.move("dir/c", "", "c2"),
    () => volume.move("dir", "dir/sub"),
    () => volume.delete("dir/c"),
    () => volume.delete(LONG_NAME),
    () => forks[1].close(),
    () => desktop.close(),
    () => volume.close(),
  ];
  for (const command of commands) {
    try {
      await command();
    } catch (error) {
      if (!(error instanceof AfpError)) throw error;
    }
  }
}
