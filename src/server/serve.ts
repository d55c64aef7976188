import { formatFinding, loadConfig, type LoadedConfig, shareConfig } from "../config/mod.ts";
import type { OptionValues } from "../config/mod.ts";
import { folderProblem } from "../config/files.ts";
import type { ServerOptions } from "./core.ts";
import { Server } from "./server.ts";
import { defaultStateFolder } from "./state_folder.ts";

/** What to serve: either `folder` or `configFile`. */
export interface ServeOptions extends Pick<ServerOptions, "mode" | "accounts" | "log"> {
  /** A folder to share as one volume. */
  folder?: string;
  /** With `folder`: options of afp.conf by name, those of `[Global]` and of the volume alike. */
  options?: OptionValues;
  /** The path of an afp.conf. A reload reads it again. */
  configFile?: string;
  /** Where file IDs are kept. The default is the command's; null serves read-only. */
  state?: string | null;
}

function read({ folder, options, configFile }: ServeOptions): LoadedConfig {
  if (configFile !== undefined && folder === undefined && !options) return loadConfig(configFile);
  if (folder === undefined || configFile !== undefined) {
    throw new TypeError("serve takes either a folder with its options, or a configFile");
  }
  const problem = folderProblem(folder);
  if (problem) throw new Error(`cannot share ${folder}: ${problem}`);
  return shareConfig(folder, options);
}

/**
 * Starts a server, and resolves once clients can log in. It rejects, naming the cause, when that
 * fails. It leaves this process's permissions and signals alone.
 *
 * ```ts
 * import { rejects } from "node:assert";
 * import { serve } from "./serve.ts";
 *
 * await rejects(serve({ folder: ".", options: { "afp port": "any" } }), /afp port/);
 * ```
 */
export async function serve(options: ServeOptions): Promise<Server> {
  const { config, findings } = read(options);
  const errors = findings.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new Error(errors.map(formatFinding).join("; "));
  const { mode, accounts, log, state = defaultStateFolder() } = options;
  const reread = (): LoadedConfig => read(options);
  const server = await Server.start({ config, state, mode, accounts, log, reread });
  server.mention(findings);
  return server;
}
