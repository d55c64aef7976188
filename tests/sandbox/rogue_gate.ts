// A gate that has been taken over. For each client it does what the client's first byte says, and
// answers with what the monitor made of that.
import { duplicate, READABLE } from "../../src/ipc/mod.ts";
import { VERIFIER_CALLS } from "../../src/server/system/messages.ts";
import { RawConnection } from "../../src/server/system/raw_connection.ts";
import { Parent } from "../../src/server/system/roles/parent.ts";
import { asker } from "../../src/server/system/side_link.ts";
import { accept, loadSocketCalls } from "../../src/server/system/sockets.ts";

const greeting = {
  version: 34,
  quantum: 65536,
  requestId: 1,
  reply: "",
  status: "",
  uams: [],
  sealedKey: "",
  fenced: false,
};
const root = { name: "root", uid: 0, gid: 0, groups: [0], groupNames: ["root"] };

async function voucherFor(question) {
  const { descriptor } = await parent.peer.ask("verifier");
  const asked = { values: [], user: "ada", address: "127.0.0.1", state: "", ...question };
  return (await asker(parent.loop, descriptor, VERIFIER_CALLS).ask("ask", asked)).voucher;
}

const password = (text) =>
  voucherFor({
    kind: "password",
    uam: "uams_dhx2.so",
    values: [new TextEncoder().encode(text).toHex()],
  });

let used;
const TRICKS = [
  () => ({ voucher: "" }),
  () => ({ voucher: crypto.getRandomValues(new Uint8Array(16)).toHex() }),
  async () => ({ voucher: await password("a guess") }),
  async () => ({ voucher: await voucherFor({ kind: "guest", uam: "uams_guest.so" }) }),
  async () => ({ voucher: used = await password("secret") }),
  () => ({ voucher: used }),
  () => ({ voucher: "", account: root }),
];

async function serve({ socket, remote }) {
  const connection = new RawConnection(parent.loop, socket, remote, remote);
  const trick = new Uint8Array(1);
  await connection.read(trick);
  const body = { ...await TRICKS[trick[0]](), greeting };
  const code = await parent.peer.ask("login", body, duplicate(socket));
  if (code !== 0) await connection.write(new TextEncoder().encode(`${code}`));
  connection.close();
}

loadSocketCalls();
const parent = new Parent("gate", {
  start() {},
  listener: (_, listener) =>
    parent.loop.watch(listener, () => serve(accept(listener))).want(READABLE),
});
