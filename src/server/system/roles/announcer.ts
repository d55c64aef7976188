/** The announcer: it answers Bonjour's questions. */
import { Bonjour } from "../../../events/bonjour.ts";
import { confine } from "../../../sandbox/mod.ts";
import { Parent } from "./parent.ts";

export function run(): void {
  let bonjour: Bonjour;

  const parent: Parent<"announcer"> = new Parent("announcer", {
    async start(setup) {
      bonjour = await Bonjour.start(parent.logs.of("afpdaemon"));
      parent.lastWork = () => bonjour.close();
      confine("announcer", setup);
    },
    announce: (announcement) => bonjour.announce(announcement),
  });
}
