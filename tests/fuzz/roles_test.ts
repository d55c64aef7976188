// Messages between roles: the frames, and each table that a role's messages are held to.
import assert from "node:assert/strict";
import {
  closeDescriptor,
  encodeFrame,
  EventLoop,
  FrameDecoder,
  Peer,
  send,
} from "../../src/ipc/mod.ts";
import { socketPair } from "../../src/ipc/spawn.ts";
import { boundedRecord, formatText } from "../../src/log/mod.ts";
import * as messages from "../../src/server/system/messages.ts";
import { bytesOf, fuzz, orRefusal } from "./fuzz.ts";
import { concat } from "./mutate.ts";

const { gate, session, verifier } = messages.ROLE_MESSAGES;
const TABLE = {
  ...gate.up,
  ...verifier.up,
  ...session.up,
  ...messages.DIRECTORY_CALLS,
  ...messages.PASSWORD_CALLS,
  ...messages.VERIFIER_CALLS,
};
const question = {
  kind: "guest",
  values: ["00"],
  uam: "uams_guest.so",
  user: "",
  address: "",
  state: "",
};
const SEEDS = [
  { type: "log", body: [{ type: "uams", level: "note", message: "m", fields: { a: 1, b: "c" } }] },
  { type: "metrics", body: { accepted: 1, waiting: 0, evicted: 0, failedLogins: 0 }, asks: 1 },
  { type: "helper", body: "pam", asks: 2 },
  { type: "presence", body: "asleep" },
  { type: "traffic", body: { requests: 1, received: 2, sent: 3 } },
  { type: "events", body: [{ kind: "fmov", path: "/a", source: "/b" }] },
  { type: "mount", body: "Share", asks: 3 },
  { type: "token", body: { id: "0a0b", bootTime: 7 }, asks: 4 },
  { type: "handOver", body: { token: "00", requestId: 1, unread: "" }, asks: 5 },
  { type: "call", body: { method: "byId", args: ["user", 0] }, asks: 6 },
  { type: "change", body: "2400", asks: 7 },
  { type: "ask", body: question, asks: 8 },
  { answers: 0, value: null },
];

fuzz("frames between roles", { inputs: 10_000 }, () => ({
  seeds: [concat(encodeFrame(bytesOf("first")), encodeFrame(bytesOf(""), true))],
  run: (bytes, random) =>
    orRefusal(() => {
      const cut = random.below(bytes.length), decoder = new FrameDecoder(64);
      const frames = [bytes.subarray(0, cut), bytes.subarray(cut)].flatMap((part) =>
        decoder.push(part)
      );
      assert.deepEqual(frames, new FrameDecoder(64).push(bytes));
      return frames.length;
    }),
}));

fuzz("messages between roles", { inputs: 15_000, needs: ["root"] }, () => {
  const loop = new EventLoop();
  return {
    seeds: SEEDS.map((message) => JSON.stringify(message)),
    words: [...Object.keys(TABLE), "null", "[]", "{}", "-1", "1e999", '"constructor"', "true"],
    async run(bytes) {
      const [ours, theirs] = socketPair();
      let outcome = "ignored", accepted;
      const handlers = Object.fromEntries(
        Object.keys(TABLE).map((type) => [type, (body) => {
          accepted = { type, body };
          return { descriptor: -1 };
        }]),
      );
      const protocol = { accepts: TABLE, sends: {}, limit: 4096 };
      const peer = new Peer(loop, ours, protocol, handlers, (fault) => outcome = fault);
      peer.state = "serving";
      const frame = encodeFrame(bytes);
      send(theirs, frame, frame.length);
      peer.channel.attend();
      await null;
      peer.close();
      closeDescriptor(theirs);
      // A fault is one of our own phrases, never the text of an exception or of the sender.
      assert.match(
        outcome,
        /^(ignored|an? [a-zA-Z\d ]+|"\w+" (of the wrong shape|while serving))$/,
      );
      if (!accepted) return outcome.replace(/\d+/, "");
      const { type, body } = accepted;
      assert.ok(TABLE[type].body(body) && !TABLE[type].descriptor);
      if (type === "log") {
        for (const raw of body) assert.doesNotMatch(formatText(boundedRecord(raw)), /\p{Cc}/u);
      }
      return type;
    },
    end: () => loop.stop(),
  };
});
