// One volume, filled through a real Netatalk and opened through afpd, and the other way round.
import assert from "node:assert/strict";
import { at, finderInfo } from "../../src/client/mod.ts";
import { bytes, RESOURCE } from "../protocol/suite.ts";
import { afpd } from "../server/support.ts";
import { testNeeding } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { startServer } from "../support/server.ts";

const NAMES = [
  "plain.txt",
  "Grüße",
  "AC/DC",
  "日本語",
  ".hidden",
  "Icon\r",
  "a very long name ".repeat(4).trim(),
];

async function fill(volume, dir = 2, depth = 1) {
  const random = seeded(dir), desktop = await volume.openDesktop();
  for (const [index, name] of NAMES.entries()) {
    const place = at(dir, [name]);
    await volume.writeFile(place, random.bytes(random.below(3000)));
    if (index % 2) await volume.writeFile(place, random.bytes(1 + random.below(90_000)), RESOURCE);
    await volume.setXattr(place, "com.example.tag", bytes(name));
    await desktop.addComment(place, `comment ${index}`);
    const dates = { createDate: -1000 * index, modDate: 5000 + index, backupDate: 77 };
    await volume.setParms(place, { finderInfo: finderInfo("TEXT", `cr_${index}`), ...dates });
  }
  if (depth === 0) return;
  await fill(volume, await volume.createDir(at(dir, ["Földer"])), depth - 1);
  await volume.setXattr(at(dir, ["Földer"]), "com.example.tag", bytes("folder"));
  await volume.setParms(at(dir, ["Földer"]), {
    finderInfo: finderInfo("abcd", "efgh"),
    createDate: 9,
  });
}

/** All that a Mac sees, by path. */
async function look(volume, dir = 2, prefix = "") {
  const seen = {}, desktop = await volume.openDesktop();
  for (const item of await volume.list(at(dir, ""))) {
    const { id, utf8Name, longName, createDate, backupDate, isFolder } = item;
    const place = at(dir, [item.name]), xattrs = {};
    for (const name of (await volume.listXattrs(place)).names) {
      // Netatalk lists these two, and gives neither.
      if (/^com.apple.(FinderInfo|ResourceFork)$/.test(name)) continue;
      xattrs[name] = (await volume.getXattr(place, name)).data.toHex();
    }
    const about = {
      id,
      utf8Name,
      longName,
      createDate,
      backupDate,
      xattrs,
      info: item.finderInfo.toHex(),
    };
    seen[prefix + item.name] = isFolder ? about : {
      ...about,
      modDate: item.modDate,
      comment: await desktop.getComment(place),
      forks: [await volume.readFile(place), await volume.readFile(place, RESOURCE)].map((it) =>
        it.toHex()
      ),
    };
    if (isFolder) Object.assign(seen, await look(volume, id, `${item.name}/`));
  }
  return seen;
}

for (const ea of ["sys", "samba", "ad"]) {
  for (const [first, second] of [["netatalk", "system"], ["system", "netatalk"]]) {
    testNeeding(["root", "netatalk"], `ea = ${ea}: from ${first} to ${second}`, async () => {
      await using server = await startServer({
        mode: first,
        users: ["alice"],
        volumes: { Share: { ea } },
      });
      const { volume } = await server.mount();
      await fill(volume);
      const before = await look(volume);
      assert.equal(Object.keys(before).length, 2 * NAMES.length + 1);
      await server.closeClients();
      await server.halt();
      if (first === "system") {
        const hints = await afpd([
          "dbd",
          "--write-hints",
          "-F",
          server.configPath,
          "--state",
          server.state,
        ]);
        assert.equal(hints.code, 0, hints.stderr);
      }
      const global = second === "system" ? { "netatalk state": `${server.root}/netatalk` } : {};
      await server.restart({ mode: second, global });
      assert.deepEqual(await look((await server.mount()).volume), before);
    });
  }
}
