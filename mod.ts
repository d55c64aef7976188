/**
 * afpd as a library: start and stop a server, supply its accounts, hear of changes, and connect to
 * any AFP server.
 *
 * ```ts
 * import { deepStrictEqual, strictEqual } from "node:assert";
 * import { AfpClient, serve } from "./mod.ts";
 *
 * const [folder, state] = [await Deno.makeTempDir(), await Deno.makeTempDir()];
 * const server = await serve({
 *   folder,
 *   state,
 *   mode: "portable",
 *   accounts: [{ name: "ada", password: "a long secret" }],
 *   options: { "volume name": "Notes", "afp listen": "127.0.0.1", "afp port": 0, zeroconf: false },
 *   log: () => {},
 * });
 * const created: string[] = [];
 * server.subscribe(({ kind, user }) => kind === "fcre" && created.push(user));
 *
 * const client = await AfpClient.connect({ hostname: "127.0.0.1", port: server.port });
 * await client.login({ user: "ada", password: "a long secret" });
 * const volume = await client.openVolume("Notes");
 * await volume.writeFile("hello.txt", "Hello");
 * await client.close();
 * await server.stop();
 *
 * strictEqual(await Deno.readTextFile(`${folder}/hello.txt`), "Hello");
 * deepStrictEqual(created, ["ada"]);
 * ```
 *
 * @module
 */
export type { SuppliedAccount } from "./src/accounts/mod.ts";
export { AfpClient, type Fork, getStatus, type Item, type Volume } from "./src/client/mod.ts";
export type { StampedRecord as LogRecord } from "./src/log/mod.ts";
export type { ServerStatus } from "./src/server/control_protocol.ts";
export type { ServerEvent } from "./src/server/core.ts";
export { serve, type ServeOptions } from "./src/server/serve.ts";
export type { Server } from "./src/server/server.ts";
export { AfpError, OpenMode, Result } from "./src/wire/mod.ts";
