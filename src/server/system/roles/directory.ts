/** The directory role: names, ids and UUIDs, from the host and from LDAP. */
import { systemDirectory } from "../../../ldap-uuid/open_directory.ts";
import type { Directory } from "../../../ldap-uuid/directory.ts";
import { confine } from "../../../sandbox/mod.ts";
import { DIRECTORY_CALLS } from "../messages.ts";
import { Answerer } from "../side_link.ts";
import { Parent } from "./parent.ts";

export function run(): void {
  let directory: Directory;

  const parent: Parent<"directory"> = new Parent("directory", {
    async start(setup) {
      directory = await systemDirectory(setup.global, log);
      confine("directory", setup);
    },
    connect: ({ holder }, socket) =>
      sessions.serve(holder, socket, {
        call: ({ method, args }) => Reflect.apply(directory[method], directory, args),
      }),
  });
  const log = parent.logs.of("afpdaemon");
  const sessions = new Answerer(parent.loop, DIRECTORY_CALLS, log);
}
