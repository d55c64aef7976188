// The methods message by message, through their real workers.
import { deepStrictEqual, notStrictEqual, ok, strictEqual } from "node:assert";
import { createHash } from "node:crypto";
import { cast5Decrypt, cast5Encrypt } from "../../src/uam/crypto/cast5.ts";
import { DHCAST128_GROUP, DHX2_GROUP, TO_CLIENT, TO_SERVER } from "../../src/uam/crypto/dhx.ts";
import { joined, toBytes, toNumber } from "../../src/uam/crypto/numbers.ts";
import { SRP_PRIME } from "../../src/uam/crypto/srp_group.ts";
import { CommandCode, Reader, Result, Writer } from "../../src/wire/mod.ts";
import { ALL_UAMS, inProcess, PASSWORD_METHODS, refused, SRP_REFUSAL } from "./support.ts";

const ALICE = { user: "alice", password: "secret" };
const utf8 = (text) => new TextEncoder().encode(text);
const start = (accounts = [{ name: "alice", password: "secret" }]) =>
  inProcess({ "uam list": ALL_UAMS, "weak uam hosts": "0.0.0.0/0" }, accounts);
const opening = (uam, user = utf8("alice"), version = "AFP3.1") =>
  new Writer().u8(CommandCode.FPLogin).pstr(utf8(version)).pstr(utf8(uam)).pstr(user).even();
const sequel = () => new Writer().u8(CommandCode.FPLoginCont).u8(0);

for (const uam of ["DHX2", "DHCAST128", "SRP"]) {
  Deno.test(`2,000 exchanges in a row succeed: ${uam}`, async () => {
    await using server = await start();
    for (let round = 0; round < 2000; round++) {
      strictEqual((await server.logIn({ ...ALICE, uam })).name, "alice");
    }
  });
}

Deno.test("DHX2 pads a key and nonces that begin with zero bytes", async () => {
  await using server = await start();
  const { prime } = DHX2_GROUP;
  for (const [nonce, next] of [["00".repeat(15) + "07", 8n], ["ff".repeat(16), 0n]]) {
    const talk = server.dialogue();
    const first = new Reader((await talk.handle(opening("DHX2").view())).data);
    const id = first.u16(), theirs = toNumber(first.skip(4 + 2 + 128).bytes(128));
    // The first exponent that gives a key with a zero byte in front.
    let ours = 2n, secret = theirs;
    while (secret >> 1016n !== 0n) [ours, secret] = [ours * 2n % prime, secret * theirs % prime];
    const key = createHash("md5").update(toBytes(secret, 128)).digest();
    const sealed = cast5Encrypt(key, TO_SERVER, Uint8Array.fromHex(nonce));
    const second = await talk.handle(
      sequel().u16(id).bytes(toBytes(ours, 128)).bytes(sealed).view(),
    );
    const nonces = cast5Decrypt(key, TO_CLIENT, second.data.subarray(2));
    deepStrictEqual(nonces.subarray(0, 16), toBytes(next, 16));
    const answer = toBytes(toNumber(nonces.subarray(16)) + 1n, 16);
    const last = cast5Encrypt(key, TO_SERVER, joined(answer, utf8("secret"), new Uint8Array(250)));
    // Old clients add ten bytes.
    strictEqual((await talk.handle(sequel().u16(id + 1).bytes(last).zeros(10).view())).code, 0);
  }
});

Deno.test("DHCAST128 without a public value fails at its second step", async () => {
  await using server = await start();
  const talk = server.dialogue();
  const { code, data } = await talk.handle(opening("DHCAST128").view());
  strictEqual(code, Result.AuthContinue);
  const second = sequel().u16(new Reader(data).u16()).zeros(80);
  strictEqual((await talk.handle(second.view())).code, Result.ParamErr);
});

Deno.test("a public value that gives the key away is refused", async () => {
  await using server = await start();
  const weak = ({ prime, width }) =>
    [0n, 1n, prime - 1n, prime, prime + 1n].map((value) => toBytes(value, width));
  for (const value of weak(DHCAST128_GROUP)) {
    const { code } = await server.dialogue().handle(opening("DHCAST128").bytes(value).view());
    strictEqual(code, Result.ParamErr);
  }
  for (const value of weak(DHX2_GROUP)) {
    const talk = server.dialogue();
    const id = new Reader((await talk.handle(opening("DHX2").view())).data).u16();
    const { code } = await talk.handle(sequel().u16(id).bytes(value).zeros(16).view());
    strictEqual(code, Result.ParamErr);
  }
  // With these, SRP's secret is zero whatever the password, and the proof is easily made.
  const sha1 = (...parts) => createHash("sha1").update(joined(...parts)).digest();
  const zero = new Uint8Array(1);
  const key = joined(sha1(zero, toBytes(0n, 4)), sha1(zero, toBytes(1n, 4)));
  const group = toBytes(toNumber(sha1(toBytes(SRP_PRIME, 192))) ^ toNumber(sha1([2])), 20);
  for (const value of [zero, toBytes(SRP_PRIME, 192)]) {
    const talk = server.dialogue();
    const first = new Reader((await talk.handle(opening("SRP").u16(1).view())).data).seek(201);
    const proof = sha1(group, sha1(utf8("alice")), first.str16(), value, first.str16(), key);
    const { code } = await talk.handle(sequel().u16(0).u16(3).str16(value).str16(proof).view());
    strictEqual(code, SRP_REFUSAL);
  }
});

Deno.test("an exchange is used once, and a recording of it is of no use", async () => {
  await using server = await start();
  await Promise.all(
    PASSWORD_METHODS.filter((uam) => uam !== "Cleartxt Passwrd").map(async (uam, index) => {
      const requests = [], address = `10.0.0.${index}`;
      await server.logIn({ ...ALICE, uam, address, watch: (bytes) => requests.push(bytes) });
      const talk = server.dialogue(address);
      for (const request of [...requests, requests.at(-1)]) {
        const { code, grant } = await talk.handle(request);
        ok(code !== 0 && !grant, uam);
      }
    }),
  );
});

Deno.test("a request that is cut short gets an error, and logs nobody in", async () => {
  await using server = await start();
  for (const uam of PASSWORD_METHODS.filter((uam) => uam !== "Cleartxt Passwrd")) {
    const requests = [];
    await server.logIn({ ...ALICE, uam, watch: (bytes) => requests.push(bytes) });
    for (const [round, request] of requests.entries()) {
      for (let length = 1; length < request.length - 3; length += 1 + (length >> 3)) {
        const talk = server.dialogue();
        if (round > 0) await talk.handle(requests[0]);
        const { code, hangUp } = await talk.handle(request.subarray(0, length));
        deepStrictEqual([uam, round, length, code, hangUp], [
          uam,
          round,
          length,
          Result.ParamErr,
          true,
        ]);
      }
    }
  }
});

Deno.test("an unknown method or version leaves the connection open for another", async () => {
  await using server = await start();
  const talk = server.dialogue();
  const outcome = async (request) => {
    const { code, hangUp } = await talk.handle(request.view());
    return [code, hangUp];
  };
  deepStrictEqual(await outcome(opening("PGPuam 1.0")), [Result.BadUAM, false]);
  deepStrictEqual(await outcome(opening("Client Krb v2")), [Result.BadUAM, false]);
  deepStrictEqual(await outcome(opening("DHX2", utf8("a"), "AFP9")), [Result.BadVersNum, false]);
  deepStrictEqual(await outcome(opening("cleartxt passwrd").bytes(utf8("secret\0\0"))), [0, false]);
});

Deno.test("names and passwords come in any case, normal form or code page", async () => {
  await using server = await start([{ name: "Zoë", password: "pässwort" }]);
  const macRoman = Uint8Array.of(0x70, 0x8a, ...utf8("sswort"));
  for (
    const credentials of [
      { user: "zoë", password: "pässwort" },
      { user: "ZOË", password: "pässwort".normalize("NFD") },
      { user: "Zoë", password: macRoman, version: "AFP2.2" },
      { user: "Zoë\0", password: macRoman, uam: "DHCAST128", extended: false },
      { user: "Zoë", password: "pässwort", uam: "2-Way Randnum", version: "AFPVersion 2.1" },
    ]
  ) strictEqual((await server.logIn(credentials)).name, "Zoë");
});

Deno.test("an unknown user gets the same messages as a wrong password", async () => {
  await using server = await start();
  let host = 0;
  const shapes = async (uam, user) => {
    const seen = [];
    const watch = (_, { code, data, hangUp }) => seen.push([code, data.length, hangUp]);
    const login = server.logIn({
      uam,
      user,
      password: "wrong",
      watch,
      address: `10.0.0.${host++}`,
    });
    await refused(login, uam === "SRP" ? SRP_REFUSAL : "UserNotAuth");
    return seen;
  };
  await Promise.all(PASSWORD_METHODS.map(async (uam) => {
    deepStrictEqual(...await Promise.all([shapes(uam, "alice"), shapes(uam, "nobody")]));
  }));
  const salt = async (user) =>
    (await server.dialogue().handle(opening("SRP", utf8(user)).u16(1).view())).data
      .subarray(203, 219).toHex();
  strictEqual(await salt("carol"), await salt("Carol"));
  notStrictEqual(await salt("carol"), await salt("dave"));
});

Deno.test("the verifier gives an identity only for a proof, and only once", async () => {
  await using server = await inProcess({ "uam list": "uams_dhx2.so uams_clrtxt.so uams_srp.so" }, [
    { name: "alice", password: "secret" },
  ]);
  const ask = (fields) =>
    server.verifier.ask({ values: [], user: "alice", address: "10.0.0.1", state: "", ...fields });
  const password = [utf8("secret").toHex()];
  for (
    const question of [
      { kind: "guest", uam: "uams_guest.so" },
      { kind: "guest", uam: "uams_dhx2.so" },
      { kind: "password", uam: "uams_dhx2.so" },
      { kind: "password", uam: "uams_clrtxt.so", values: password },
      { kind: "response", uam: "uams_srp.so", values: ["02", "00"], state: "00".repeat(16) },
      { kind: "new password", uam: "uams_dhx2.so", values: [...password, "41"] },
    ]
  ) {
    const { code, voucher } = await ask(question);
    ok(code < 0 && voucher === "", JSON.stringify(question));
  }
  const { voucher } = await ask({ kind: "password", uam: "uams_dhx2.so", values: password });
  strictEqual(server.verifier.redeem("00".repeat(16)), null);
  strictEqual(server.verifier.redeem(voucher).name, "alice");
  strictEqual(server.verifier.redeem(voucher), null);
});
