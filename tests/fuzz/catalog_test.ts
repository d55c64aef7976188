// What a taken-over session could send the catalog. It may ruin its volume's IDs, but not the role.
import assert from "node:assert/strict";
import { openCatalogs } from "../../src/cnid/mod.ts";
import { CALLS, MAX_CATALOG_MESSAGE, readReply, writeRequest } from "../../src/cnid/protocol.ts";
import { SILENT_LOG } from "../../src/log/log.ts";
import { AfpError, Writer } from "../../src/wire/mod.ts";
import { fuzz } from "./fuzz.ts";
import { repeatably, scratchVolume } from "./local_session.ts";

const identity = (ino) => ({ dev: 0, ino, born: 1, generation: 0, directory: ino < 3 });
const sighting = (ino) => ({ ...identity(ino), name: `name ${ino}`, linked: false, hint: 0 });
const place = (parent, ino) => ({ parent, name: `name ${ino}` });
const encode = ([name, argument]) => writeRequest(new Writer(), CALLS[name], argument);

const FIRST = encode(["identify", { parent: 2, items: [1, 2, 3, 4].map(sighting) }]);
const REFUSAL = /^MiscErr: malformed catalog request|^(?!MiscErr)/;

fuzz("messages to the catalog", { inputs: 15_000, needs: ["root"] }, async () => {
  const { folder, empty } = await scratchVolume();
  let catalogs, connection;
  async function reset() {
    await catalogs?.close();
    empty();
    catalogs = await openCatalogs({ kind: "sqlite", folder }, SILENT_LOG);
    connection = await repeatably(() => catalogs.connect("volume"));
    return readReply(CALLS.identify, await connection.serve(FIRST)).result;
  }
  const [one, two, three, four] = await reset();
  const seeds = [
    ["identify", { parent: one, items: [{ ...sighting(5), hint: 17 }, sighting(2)] }],
    ["resolve", three],
    ["moved", { from: place(2, 1), to: place(two, 1), identity: identity(1) }],
    ["moved", { from: place(2, 2), to: place(one, 2), identity: identity(2) }],
    ["resolve", one],
    ["removed", { place: place(2, 4), identity: identity(4) }],
    ["entry", three],
    ["rebind", [{ id: three, identity: identity(4) }, { id: four, identity: identity(3) }]],
    ["search", { text: "na%e", after: 0, limit: 10 }],
    ["sync"],
    ["putIcon", { creator: 1, fileType: 2, iconType: 3, tag: 4, bitmap: new Uint8Array(8) }],
    ["icons", 1],
    ["putApplication", { creator: 1, id: three, tag: 0 }],
    ["applications", 1],
    ["removeApplication", { creator: 1, id: three }],
    ["rebuild"],
  ].map(encode);
  return {
    seeds: [FIRST, ...seeds],
    words: ["'", "%", "\\"],
    reset,
    resetEvery: 500,
    async run(request) {
      const reply = await connection.serve(request);
      if (!reply) return "notice";
      assert.ok(reply.length <= MAX_CATALOG_MESSAGE);
      const call = Object.values(CALLS).find(({ code }) => code === request[0]);
      try {
        readReply(call, reply);
      } catch (error) {
        if (!(error instanceof AfpError) || !REFUSAL.test(error.message)) throw error;
        return [call?.code, error.message.replace(/\d+/g, "")];
      }
      assert.notEqual(call.kind, "admin");
      return call.code;
    },
    end: () => catalogs.close(),
  };
});
