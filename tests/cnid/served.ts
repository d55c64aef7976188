// What the tests of a running server share.
import { FileBit } from "../../src/wire/mod.ts";
import { run } from "../support/run.ts";
import { afpdCommand } from "../support/server.ts";

const bitmap = FileBit.NodeId | FileBit.Utf8Name;
export const NAME_AND_ID = { fileBitmap: bitmap, dirBitmap: bitmap };

export const idOf = async (volume, place) => (await volume.getParms(place, NAME_AND_ID)).id;

/** The ID of every item below a folder, by its path. */
export async function allIds(volume, path = "", ids = {}) {
  for (const { name, id, isFolder } of await volume.list(path, NAME_AND_ID)) {
    ids[path + name] = id;
    if (isFolder) await allIds(volume, `${path}${name}/`, ids);
  }
  return ids;
}

/** Runs a shell line in a folder, as someone on the host would. */
export const onHost = (cwd, line) => run("sh", ["-ec", `umask 0; ${line}`], { cwd });

/** The folder of the server's only catalog. */
export function catalogFolder(server) {
  const [{ name }] = Deno.readDirSync(`${server.state}/catalogs`);
  return `${server.state}/catalogs/${name}`;
}

export function dbd(server, ...words) {
  const common = ["dbd", "-F", server.configPath, "--state", server.state];
  const [program, ...args] = afpdCommand(server.mode, [...common, ...words]);
  return run(program, args, { check: false });
}
