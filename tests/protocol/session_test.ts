// Commands about the server, its users and its volumes; each version's commands; bad requests.
import { deepStrictEqual, notStrictEqual, ok, strictEqual } from "node:assert";
import { begin, getStatus, ServerFlag, UserInfoBit, writePath } from "../../src/client/mod.ts";
import {
  CommandCode,
  fromAfpDate,
  NEVER,
  Result,
  resultName,
  toAfpDate,
  VolumeAttribute,
  VolumeBit,
  writeDsiHeader,
  Writer,
} from "../../src/wire/mod.ts";
import { seeded } from "../support/random.ts";
import { until } from "../support/run.ts";
import { bytes, has, hostFile, names, READ_WRITE, refused, suite, text } from "./suite.ts";

const test = suite({
  global: { "server name": "Café", "login message": "Grüß dich" },
  volumes: {
    Share: {},
    Archive: { "read only": true },
    Locked: { password: "sesame" },
    Bobs: { "valid users": "bob" },
    Rolist: { rolist: "bob" },
    Plain: { "unix priv": false, "case sensitive": false },
    "Résumés": {},
  },
});

test("the status names the server, its versions and its login methods", async ({ server }) => {
  const status = await getStatus(server);
  strictEqual(status.utf8Name.normalize(), "Café");
  for (const version of ["AFP2.2", "AFPX03", "AFP3.1", "AFP3.2", "AFP3.3", "AFP3.4"]) {
    ok(status.versions.includes(version), version);
  }
  deepStrictEqual(status.uams.toSorted(), ["DHCAST128", "DHX2", "No User Authent"]);
  const needed = ServerFlag.CopyFile | ServerFlag.Messages | ServerFlag.Tcp;
  strictEqual(status.flags & needed, needed);
  ok(status.signature.some((byte) => byte !== 0));
  ok(status.bytes.length <= 512);
});

test.afpd("FPGetSrvrInfo and FPGetAuthMethods answer inside a session", async (t) => {
  const status = await getStatus(t.server);
  has(await t.client.getServerInfo(), { name: "Café", signature: status.signature });
  deepStrictEqual((await t.client.getAuthMethods()).toSorted(), status.uams.toSorted());
});

test("FPGetSrvrParms gives the time and the volumes that the user may see", async (t) => {
  for (const version of [22, 34]) {
    const { time, volumes } = await (await t.session("alice", version)).getServerParms();
    ok(Math.abs(fromAfpDate(time) - Date.now()) < 120_000);
    deepStrictEqual(names(volumes), ["Archive", "Locked", "Plain", "Rolist", "Résumés", "Share"]);
    deepStrictEqual(names(volumes.filter((volume) => volume.hasPassword)), ["Locked"]);
  }
  ok(names((await (await t.session("bob")).getServerParms()).volumes).includes("Bobs"));
});

test("FPOpenVol ignores case, and refuses what is not the user's", async (t) => {
  strictEqual((await t.client.openVolume("aRCHIVE")).parameters.name, "Archive");
  strictEqual((await t.mount("Résumés", "alice", 22)).parameters.name, "Résumés");
  strictEqual((await t.mount("Résumés")).parameters.name, "Résumés");
  await refused(t.client.openVolume("Missing"), "ParamErr", "ObjectNotFound");
  await refused(t.client.openVolume("Bobs"), "ParamErr", "ObjectNotFound", "AccessDenied");
  const withoutId = begin(CommandCode.FPOpenVol).u16(VolumeBit.Name).pstr(bytes("Share"));
  strictEqual((await t.client.request(withoutId.view())).code, Result.BitmapErr);
});

test("a volume's password must be given, and be right", async ({ client }) => {
  for (const password of [undefined, "", "SESAME", "sesame1", "sesam"]) {
    await refused(client.openVolume("Locked", { password }), "AccessDenied");
  }
  const volume = await client.openVolume("Locked", { password: "sesame" });
  ok(volume.parameters.attributes & VolumeAttribute.HasPassword);
  await volume.createFile("inside");
  await volume.close();
  await refused(client.openVolume("Locked", { password: "wrong" }), "AccessDenied");
});

test("a volume cannot be used before it is opened, or after it is closed", async (t) => {
  const volume = await t.mount("Plain");
  await volume.flush();
  await volume.close();
  await refused(volume.getVolumeParms(), "ParamErr");
  await refused(volume.createFile("late"), "ParamErr");
  await refused(volume.close(), "ParamErr");
});

test("volume attributes follow the options and the AFP version", async ({ mount, volume }) => {
  const A = VolumeAttribute;
  const modern = A.UnixPrivs | A.Utf8Names | A.ExtAttrs | A.CaseSensitive;
  const mask = modern | A.ReadOnly | A.HasPassword | A.FileIds | A.CatSearch;
  const attributes = async (...how) => (await mount(...how)).parameters.attributes & mask;
  const base = A.FileIds | A.CatSearch;
  strictEqual(await attributes("Share"), base | modern);
  strictEqual(await attributes("Share", "alice", 22), base);
  strictEqual(await attributes("Share", "alice", 31), base | A.UnixPrivs | A.Utf8Names);
  strictEqual(await attributes("Plain"), base | A.Utf8Names | A.ExtAttrs);
  ok(await attributes("Archive") & A.ReadOnly);
  const all = await volume.getVolumeParms();
  has(all, { signature: 2, id: volume.id, name: "Share", backupDate: NEVER });
  ok(all.extBytesFree > 0 && all.extBytesFree <= all.extBytesTotal && all.blockSize >= 512);
  await refused(volume.getVolumeParms(0x1000), "BitmapErr");
});

test("FPSetVolParms sets the backup date and nothing else", async ({ client, mount }) => {
  const volume = await mount("Plain");
  const date = toAfpDate(Date.UTC(2020, 1, 2));
  await volume.setBackupDate(date);
  const name = begin(CommandCode.FPSetVolParms).u16(volume.id).u16(VolumeBit.CreateDate).u32(date);
  strictEqual((await client.request(name.view())).code, Result.BitmapErr);
  await refused((await mount("Archive")).setBackupDate(date), "VolLocked");
});

test.afpd("a volume's backup date is kept", async ({ mount }) => {
  await (await mount("Plain")).setBackupDate(12345);
  strictEqual((await mount("Plain", "bob")).parameters.backupDate, 12345);
});

test("a read-only volume refuses every change", async ({ mount, server }) => {
  for (const [name, user] of [["Archive", "alice"], ["Rolist", "bob"]]) {
    hostFile(server.path(name, "file"), "kept");
    hostFile(server.path(name, "other"), "other");
    const volume = await mount(name, user);
    const changes = [
      () => volume.createFile("new"),
      () => volume.createFile("file", { hard: true }),
      () => volume.createDir("folder"),
      () => volume.delete("file"),
      () => volume.rename("file", "renamed"),
      () => volume.move("file", "", "moved"),
      () => volume.copyFile("file", "", "copy"),
      () => volume.exchange("file", "other"),
      () => volume.setParms("file", { modDate: 5 }),
      () => volume.openFork("file", READ_WRITE),
    ];
    for (const change of changes) await refused(change(), "VolLocked", "AccessDenied");
    strictEqual(text(await volume.readFile("file")), "kept");
    deepStrictEqual(names(await volume.list()), ["file", "other"]);
  }
  await (await mount("Rolist")).createFile("by alice");
});

test.afpd("a read-only volume refuses xattrs and comments too", async ({ mount, server }) => {
  hostFile(server.path("Archive", "file"));
  const volume = await mount("Archive");
  await refused(volume.setXattr("file", "a", bytes("b")), "VolLocked", "AccessDenied");
  await refused((await volume.openDesktop()).addComment("file", "c"), "VolLocked", "AccessDenied");
  deepStrictEqual((await volume.listXattrs("file")).names, []);
});

test("FPGetSrvrMsg gives the login message in MacRoman and in UTF-8", async ({ server }) => {
  for (const version of [22, 34]) {
    await using client = await server.connect("alice", { version });
    strictEqual(await client.getMessage("login"), "Grüß dich");
    strictEqual(await client.getMessage("server"), "");
  }
});

test.system("users and groups map between IDs, names and UUIDs", async ({ client, server }) => {
  const { uid, gid } = server.users.alice;
  deepStrictEqual(await client.getUserInfo(), { uid, gid });
  for (const utf8 of [false, true]) {
    strictEqual(await client.mapId("user", uid, utf8), "alice");
    strictEqual(await client.mapId("group", gid, utf8), "afpusers");
    strictEqual(await client.mapName("user", "bob", utf8), server.users.bob.uid);
    strictEqual(await client.mapName("group", "afpusers", utf8), gid);
    await refused(client.mapId("user", 54321, utf8), "ItemNotFound");
    await refused(client.mapName("group", "no such group", utf8), "ItemNotFound");
  }
  const { uuid } = await client.getUserInfo(UserInfoBit.Uuid);
  deepStrictEqual(await client.uuidOf("user", "alice"), uuid);
  deepStrictEqual(await client.mapUuid(uuid), { kind: "user", id: uid, name: "alice" });
  const group = await client.mapUuid(await client.uuidOf("group", "afpusers"), "group");
  deepStrictEqual(group, { kind: "group", id: gid, name: "afpusers" });
});

test("a user's own ID leads to the user's name and back", async ({ client }) => {
  const { uid } = await client.getUserInfo();
  strictEqual(await client.mapId("user", uid), "alice");
  strictEqual(await client.mapName("user", "alice"), uid);
  await refused(client.getUserInfo(0x8), "BitmapErr");
  strictEqual(
    (await client.request(begin(CommandCode.FPMapID, 9).u32(1).view())).code,
    Result.ParamErr,
  );
});

test("each version has its own commands", async ({ session, volume }) => {
  await volume.createFile("file");
  const firstVersion = {
    FPEnumerateExt: [30, (v) => v.enumerate("", { command: "FPEnumerateExt" })],
    FPEnumerateExt2: [31, (v) => v.enumerate("", { command: "FPEnumerateExt2" })],
    FPCatSearchExt: [30, (v) => v.catSearch({ wide: true, low: { longName: "file" } })],
    FPListExtAttrs: [32, (v) => v.listXattrs("file")],
    FPSetExtAttr: [32, (v) => v.setXattr("file", "a", bytes("b"))],
    FPReadExt: [30, async (v) => {
      await using fork = await v.openFork("file");
      await fork.read(0, 1, { wide: true });
    }],
  };
  for (const version of [22, 30, 31, 32, 33, 34]) {
    const mounted = await (await session("alice", version)).openVolume("Share");
    for (const [name, [since, use]] of Object.entries(firstVersion)) {
      const result = await use(mounted).then(() => "NoErr", (error) => error.message.split(":")[0]);
      strictEqual(
        `${name} ${version} ${result}`,
        `${name} ${version} ${version < since ? "CallNotSupported" : "NoErr"}`,
      );
    }
  }
});

test.afpd("AFP 2.1 logs in and stores a file", async ({ mount, path }) => {
  const volume = await mount("Share", "alice", 21);
  await volume.writeFile("System 7", "old");
  strictEqual(Deno.readTextFileSync(path("System 7")), "old");
  has((await volume.list())[0], { longName: "System 7", dataLength: 3 });
});

test("an unknown command is not supported, and the session lives", async ({ client }) => {
  for (const command of [12, 13, 44, 77, 80, 200, 255]) {
    strictEqual((await client.request(Uint8Array.of(command, 0))).code, Result.CallNotSupported);
  }
  ok((await client.getServerParms()).volumes.length > 0);
});

test("after FPLogout nothing is served", async ({ server }) => {
  const { client, volume } = await server.mount();
  await client.logout();
  const result = await volume.createFile("late").then(() => "served", () => "refused");
  strictEqual(result, "refused");
});

test("pipelined requests are carried out in order", async ({ volume }) => {
  const requests = [];
  for (let i = 0; i < 100; i++) {
    requests.push(volume.createFile(`f${i}`), volume.rename(`f${i}`, `g${i}`));
    requests.push(volume.getParms(`g${i}`).then((item) => strictEqual(item.name, `g${i}`)));
  }
  await Promise.all(requests);
  strictEqual((await volume.list()).length, 100);
});

test("a request that arrives a byte at a time is understood", async ({ server }) => {
  using socket = await Deno.connect(server);
  socket.setNoDelay(true);
  const frame = writeDsiHeader(new Writer(), { flags: 0, command: 3, id: 77, code: 0, length: 2 });
  for (const byte of frame.u8(CommandCode.FPGetSrvrInfo).u8(0).view()) {
    await socket.write(Uint8Array.of(byte));
  }
  const reply = new Uint8Array(4);
  await socket.read(reply);
  deepStrictEqual(reply, Uint8Array.of(1, 3, 0, 77));
});

test("a change on the host raises a volume-changed attention", async ({ server, path }) => {
  await using client = (await server.mount("Share", "alice", { version: 31 })).client;
  let seconds = 0;
  await until("the attention", async () => {
    Deno.utimeSync(path(), new Date(), new Date(Date.now() + ++seconds * 1000));
    await (await client.openVolume("Share")).createFile(`file ${seconds}`);
    return client.attentions.includes(0x3001);
  });
  Deno.utimeSync(path(), new Date(), new Date());
});

/** Whole, valid requests of the commands that name files. */
async function sampleRequests(client, volume) {
  const sent = [];
  const request = client.request;
  client.request = (body, ...rest) => {
    if (!rest[0]) sent.push(body.slice());
    return request.call(client, body, ...rest);
  };
  try {
    await volume.createDir("folder");
    await volume.writeFile("folder/file", "data");
    await volume.setParms("folder/file", { finderInfo: new Uint8Array(32), modDate: 7 });
    await volume.copyFile("folder/file", "", "copy");
    await volume.exchange("copy", "folder/file");
    await volume.rename("copy", "renamed");
    await volume.move("renamed", "folder", "moved");
    await volume.resolveId((await volume.getParms("folder/moved")).id);
    await volume.setXattr("folder/file", "name", bytes("value"));
    await volume.getXattr("folder/file", "name");
    await volume.listXattrs("folder/file");
    await volume.removeXattr("folder/file", "name");
    await volume.enumerate("folder");
    await volume.catSearch({ low: { utf8Name: "file" } });
    const desktop = await volume.openDesktop();
    await desktop.addComment("folder/file", "comment");
    await desktop.addApplication("TEST", "folder/file");
    await desktop.getApplication("TEST");
    const fork = await volume.openFork("folder/file", READ_WRITE);
    await fork.read(0, 4);
    await fork.lock(0, 1);
    await fork.setLength(2);
    await client.mapName("user", "alice");
    await volume.delete("folder/moved");
  } finally {
    delete client.request;
  }
  return sent.filter((body) => body[0] !== CommandCode.FPCloseFork);
}

test.afpd("a request that is cut short gets an error", async ({ server }) => {
  const { client, volume } = await server.mount();
  for (const request of await sampleRequests(client, volume)) {
    // The very last byte may be padding, and a search's upper bounds may be left out.
    const whole = request[0] === CommandCode.FPCatSearchExt ? 40 : request.length - 1;
    for (let length = 1; length < whole; length++) {
      const { code } = await client.request(request.subarray(0, length));
      notStrictEqual(code, 0, `command ${request[0]} cut to ${length} of ${request.length} bytes`);
      ok(resultName(code) in Result);
    }
  }
  strictEqual((await client.request(new Uint8Array())).code < 0, true);
  deepStrictEqual(names(await volume.list()), ["folder"]);
  await client.close();
});

test.afpd("damaged requests get AFP results, and the session lives", async ({ server }) => {
  const { client, volume } = await server.mount();
  const samples = await sampleRequests(client, volume);
  const random = seeded(3);
  for (let round = 0; round < 1500; round++) {
    const request = random.pick(samples).slice();
    request[1 + random.below(request.length - 1)] = random.pick([0, 1, 0x7f, 0x80, 0xff]);
    // A read of gigabytes from a fork that was made that long is a sound request.
    if (request[0] === CommandCode.FPReadExt) request.fill(0, 12, 17);
    const { code } = await client.request(request);
    ok(resultName(code) in Result, `${request.toHex()} gave ${code}`);
  }
  strictEqual((await volume.getParms("")).id, 2);
  await client.close();
});

test("a path of an unknown type is a parameter error", async ({ client, volume }) => {
  const request = begin(CommandCode.FPCreateFile).u16(volume.id).u32(2);
  const { code } = await client.request(writePath(client, request, "name", 9).view());
  strictEqual(resultName(code), "ParamErr");
});
