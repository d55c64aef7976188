/** A helper of the verifier: it runs PAM, or holds the keytab. It ends with its socket. */
import { openHelper } from "../../../accounts/helper.ts";
import { confine } from "../../../sandbox/mod.ts";
import { HELPER_CALLS } from "../messages.ts";
import { Answerer } from "../side_link.ts";
import { Parent } from "./parent.ts";

export function run(): void {
  const parent: Parent<"helper"> = new Parent("helper", {
    async start(setup, socket) {
      const helper = await openHelper(setup.kind, setup.global);
      confine(setup.kind === "pam" ? "system-verifier" : "verifier", setup);
      new Answerer(parent.loop, HELPER_CALLS, parent.logs.of("uams"))
        .serve("verifier", socket, { ask: helper.answer }, () => parent.exit());
    },
  });
}
