/** The verifier: it says who a proof belongs to. PAM and Kerberos are left to its helpers. */
import { type HelperKind, type HelperLink, Verifier } from "../../../accounts/mod.ts";
import { confine } from "../../../sandbox/mod.ts";
import { HELPER_CALLS, VERIFIER_CALLS } from "../messages.ts";
import { Answerer, asker } from "../side_link.ts";
import { Parent } from "./parent.ts";

export function run(): void {
  let verifier: Verifier;

  const parent: Parent<"verifier"> = new Parent("verifier", {
    async start(setup) {
      verifier = await Verifier.open({ ...setup, log, helper });
      parent.lastWork = () => verifier.close();
      confine("system-verifier", setup);
    },
    configure: (global) => verifier.reconfigure(global),
    offer: () => verifier.offer(),
    connect: ({ holder }, socket) =>
      gates.serve(holder, socket, { ask: (question) => verifier.ask(question) }),
    redeem: (voucher) => verifier.redeem(voucher),
    release: (voucher) => verifier.release(voucher),
  });
  const log = parent.logs.of("uams");
  const gates = new Answerer(parent.loop, VERIFIER_CALLS, log);

  async function helper(kind: HelperKind): Promise<HelperLink> {
    const { descriptor } = await parent.peer.ask("helper", kind);
    const peer = asker(parent.loop, descriptor, HELPER_CALLS);
    return { ask: (question) => peer.ask("ask", question), close: () => peer.close() };
  }
}
