import { createRequire } from "node:module";

/**
 * Loads the files that mysql2 would read during its first login. By then the catalog role is
 * confined, and cannot read its own code.
 */
export function loadDriver(): void {
  const main = createRequire(import.meta.url).resolve("mysql2");
  // Only a request from the same folder by the same name is later answered without the disk.
  const require = createRequire(main.replace(/index\.js$/, "lib/commands/client_handshake.js"));
  require("./auth_switch");
  require("iconv-lite").encodingExists("utf8");
}
