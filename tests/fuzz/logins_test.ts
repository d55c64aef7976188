// Whole exchanges of every login method, through the real workers and the real verifier.
import assert from "node:assert/strict";
import { Verifier } from "../../src/accounts/mod.ts";
import { changePassword, logIn } from "../../src/client/login/mod.ts";
import { parseConfig } from "../../src/config/mod.ts";
import { Logins } from "../../src/login/mod.ts";
import { METHODS } from "../../src/uam/mod.ts";
import { CommandCode, Result } from "../../src/wire/mod.ts";
import { fuzz, textOf } from "./fuzz.ts";
import { joinMessages, splitMessages } from "./sequence.ts";

const CLIENT = { address: "127.0.0.1", port: 1 };
const USER = { user: "alice", password: "s3cret" };
const UAMS = [...new Set(METHODS.map(({ file }) => file))];
/** How a programming error reads, where it has been caught and turned into a refusal. */
const BUG =
  /Cannot read|is not a function|not iterable|out of bounds|outside the bounds|Invalid (typed|array)/i;

fuzz("login methods", { inputs: 3000 }, async () => {
  const { global } = parseConfig(
    `[Global]\nuam list = ${UAMS}\nweak uam hosts = 127.0.0.1\nset password = yes`,
  ).config;
  let line = {};
  const log = { wants: () => true, write: (level, _, fields) => line = { level, ...fields } };
  const supplied = [{ name: USER.user, password: USER.password }];
  const verifier = await Verifier.open({ global, log, supplied });
  const offer = { ...await verifier.offer(), uams: UAMS };
  const logins = await Logins.start({ global, offer, log, ask: (asked) => verifier.ask(asked) });
  // Refusals are held back for most of a second, which no fuzzer could wait for.
  const turn = { succeeded() {}, cancel() {}, async failed() {} };
  logins.backOff.turn = () => Promise.resolve(turn);
  const open = (changing) => logins.dialogue(CLIENT, changing ? USER : undefined);

  const seeds = [];
  const kerberos = { token: Uint8Array.of(0x60, 1, 0), finish() {} };
  for (const { name: uam } of METHODS) {
    for (
      const [talk, version] of [[logIn, "AFP2.2"], [logIn, "AFP3.4"], [changePassword, "AFP3.4"]]
    ) {
      const dialogue = open(talk === changePassword), sent = [];
      const request = (bytes) => (sent.push(bytes), dialogue.handle(bytes));
      await talk(request, { ...USER, newPassword: "other", uam, version, kerberos })
        .catch((error) => assert.ok(talk === changePassword || uam === "Client Krb v2", error));
      if (sent.length > 0) seeds.push(joinMessages(sent));
    }
  }

  return {
    seeds,
    words: [...METHODS.map(({ name }) => String.fromCharCode(name.length) + name), "root"],
    async run(input, random) {
      const messages = splitMessages(input, 4);
      const dialogue = open(input[0] === CommandCode.FPChangePassword);
      let outcome = { data: [] };
      line = {};
      for (const message of messages) {
        // The ID of an exchange is new each time, and most inputs should get past it.
        const continues = message[0] === CommandCode.FPLoginCont && message.length > 4;
        if (continues && random.below(8) > 0) message.set(outcome.data.slice(0, 2), 2);
        outcome = await dialogue.handle(message);
        if (outcome.hangUp || outcome.grant) break;
      }
      dialogue.close();
      assert.ok(line.level !== "error" && !BUG.test(line.reason), line.reason);
      assert.equal(outcome.code === Result.NoErr, Boolean(outcome.grant));
      if (outcome.grant) {
        const { guest } = verifier.redeem(outcome.grant.voucher);
        verifier.release(outcome.grant.voucher);
        // A replayed exchange proves nothing, unless it has the password in clear.
        assert.ok(guest || textOf(input).includes(USER.password), `a login by ${line.uam}`);
      }
      return [line.uam, outcome.code, line.reason?.replace(/\d+|".*/gs, "")];
    },
    async end() {
      logins.close();
      await verifier.close();
    },
  };
});
