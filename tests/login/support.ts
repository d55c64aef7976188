// What the login tests share.
import { rejects, strictEqual } from "node:assert";
import { Verifier } from "../../src/accounts/mod.ts";
import { changePassword, logIn } from "../../src/client/login/mod.ts";
import { parseConfig } from "../../src/config/mod.ts";
import { Logins } from "../../src/login/mod.ts";
import { resultName } from "../../src/wire/mod.ts";
import { run } from "../support/run.ts";
import { afpdCommand } from "../support/server.ts";

export const ALL_UAMS =
  "uams_dhx2.so uams_dhx.so uams_srp.so uams_randnum.so uams_clrtxt.so uams_guest.so";
export const WEAK_METHODS = ["2-Way Randnum exchange", "Randnum exchange", "Cleartxt Passwrd"];
export const PASSWORD_METHODS = ["SRP", "DHX2", "DHCAST128", ...WEAK_METHODS];
export const SRP_REFUSAL = -6754;

/** Asserts that a promise is rejected with this AFP result, given by name or by number. */
export function refused(promise, result = "UserNotAuth") {
  return rejects(promise, (error) => {
    strictEqual(error.code === undefined ? error : resultName(error.code), String(result));
    return true;
  });
}

/** Runs `afpd ARGS`, and gives its exit code and output. */
export function afpd(args, input = undefined, options = {}) {
  const [program, ...rest] = afpdCommand("system", args);
  return run(program, rest, { input, check: false, ...options });
}

/** Runs `afpd passwd ARGS` on a server's configuration, and expects success. */
export async function passwd(server, args, password = undefined) {
  const result = await afpd(["passwd", "-F", server.configPath, ...args], password);
  strictEqual(result.code, 0, result.stderr);
  return result.stdout;
}

/** Logs in over a new connection, and gives the client. */
export async function attempt(server, credentials, connectOptions = {}) {
  const client = await server.open(connectOptions);
  try {
    await client.login(credentials);
    return client;
  } catch (error) {
    client.drop();
    throw error;
  }
}

/** FPChangePassword in a client's session. */
export function change(client, uam, user, password, newPassword) {
  const version = client.version < 30 ? "AFP2.2" : "AFP3.4";
  const options = { uam, user, password, newPassword, version };
  return changePassword((bytes) => client.request(bytes), options);
}

/** The gate's logins and a verifier in this process, with no socket between them and a client. */
export async function inProcess(options, supplied) {
  const lines = [];
  const log = {
    wants: () => true,
    write: (level, message, fields) => lines.push({ level, message, ...fields }),
  };
  const text = Object.entries(options).map(([name, value]) => `${name} = ${value}`).join("\n");
  const { global } = parseConfig(`[Global]\n${text}\n`).config;
  const verifier = await Verifier.open({ global, log, supplied });
  const offer = await verifier.offer();
  const logins = await Logins.start({ global, offer, log, ask: (asked) => verifier.ask(asked) });
  const dialogue = (address = "127.0.0.1") => logins.dialogue({ address, port: 1 });
  return {
    verifier,
    logins,
    lines,
    dialogue,
    /** Gives the account that was proved. `watch(request, outcome)` sees each round. */
    async logIn({ address, watch, ...credentials }) {
      const talk = dialogue(address);
      let outcome;
      const request = async (bytes) => {
        outcome = await talk.handle(bytes);
        watch?.(bytes, outcome);
        return outcome;
      };
      await logIn(request, { version: "AFP3.4", uam: "DHX2", ...credentials });
      const account = verifier.redeem(outcome.grant.voucher);
      verifier.release(outcome.grant.voucher);
      return account;
    },
    async [Symbol.asyncDispose]() {
      logins.close();
      await verifier.close();
    },
  };
}
