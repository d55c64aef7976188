import { CommandCode } from "../wire/mod.ts";
import { ACL_COMMANDS } from "./acl.ts";
import { CAT_SEARCH_COMMANDS } from "./cat_search.ts";
import type { Command } from "./command.ts";
import { DESKTOP_COMMANDS } from "./desktop.ts";
import { ENUMERATE_COMMANDS } from "./enumerate.ts";
import { FILE_ID_COMMANDS } from "./file_ids.ts";
import { FORK_IO_COMMANDS } from "./fork_io.ts";
import { FORK_COMMANDS } from "./forks.ts";
import { ITEM_COMMANDS } from "./items.ts";
import { SERVER_COMMANDS } from "./server.ts";
import { SET_COMMANDS } from "./set_parameters.ts";
import { SPOTLIGHT_COMMANDS } from "./spotlight.ts";
import { USER_COMMANDS } from "./users.ts";
import { VOLUME_COMMANDS } from "./volumes.ts";
import { XATTR_COMMANDS } from "./xattrs.ts";

/** The row for a command byte. */
export type CommandTable = (code: number) => Command | undefined;

const byCode = (rows: readonly Command[]): ReadonlyMap<number, Command> =>
  new Map(rows.map((row) => [CommandCode[row.name], row]));

const COMMANDS = byCode([
  ...SERVER_COMMANDS,
  ...USER_COMMANDS,
  ...VOLUME_COMMANDS,
  ...ITEM_COMMANDS,
  ...SET_COMMANDS,
  ...ENUMERATE_COMMANDS,
  ...FORK_COMMANDS,
  ...FORK_IO_COMMANDS,
  ...FILE_ID_COMMANDS,
  ...XATTR_COMMANDS,
  ...DESKTOP_COMMANDS,
  ...CAT_SEARCH_COMMANDS,
  ...ACL_COMMANDS,
  ...SPOTLIGHT_COMMANDS,
]);

/** Every command, with these further rows. */
export function tableOf(further: readonly Command[]): CommandTable {
  const own = byCode(further);
  return (code) => COMMANDS.get(code) ?? own.get(code);
}
