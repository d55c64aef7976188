/** A way to a volume's catalog: through the server where one runs, else straight to the store. */
import { openCatalogs } from "../cnid/catalogs.ts";
import { type Call, readReply, writeRequest } from "../cnid/protocol.ts";
import type { Config, ServedVolume } from "../config/mod.ts";
import type { Log } from "../log/log.ts";
import { ControlClient } from "../server/control_client.ts";
import { State } from "../state/mod.ts";
import { Writer } from "../wire/mod.ts";

export interface Admin extends AsyncDisposable {
  call<A, R>(call: Call<A, R>, argument: A): Promise<R>;
}

function over(
  send: (request: Uint8Array) => Promise<Uint8Array>,
  close: () => Promise<void> | void,
): Admin {
  const writer = new Writer();
  return {
    call: async (call, argument) =>
      readReply(call, await send(writeRequest(writer, call, argument))).result,
    [Symbol.asyncDispose]: async () => await close(),
  };
}

export async function openAdmin(
  config: Config,
  volume: ServedVolume,
  stateFolder: string,
  log: Log,
): Promise<Admin> {
  const control = await ControlClient.connect(stateFolder);
  if (control) {
    return over(async (bytes) => {
      const request = bytes.toBase64();
      const { reply } = await control.request({ command: "catalog", volume, request });
      return Uint8Array.fromBase64(reply);
    }, () => control.close());
  }
  const { home, key } = new State(stateFolder, log).catalogAddress(config, volume);
  const catalogs = await openCatalogs(home, log);
  try {
    const connection = await catalogs.connect(key, { admin: true });
    return over(async (request) => (await connection.serve(request))!, () => catalogs.close());
  } catch (error) {
    await catalogs.close();
    throw error;
  }
}
