// Each method against a running server, with afpd's own password file.
import assert from "node:assert/strict";
import { getStatus } from "../../src/client/mod.ts";
import { makeSrpVerifier } from "../../src/uam/crypto/srp6a.ts";
import { logged, reload, withServer } from "../server/support.ts";
import { run } from "../support/run.ts";
import { REPOSITORY } from "../support/server.ts";
import { afpd, ALL_UAMS, attempt, change, passwd, PASSWORD_METHODS } from "./support.ts";
import { refused, SRP_REFUSAL, WEAK_METHODS } from "./support.ts";

const global = {
  "uam list": ALL_UAMS,
  "weak uam hosts": "127.0.0.1",
  "afp listen": "127.0.0.1 ::1",
  "set password": true,
  "log level": "default:debug",
  "server name": "A long name ".repeat(20),
};
const PASSWORD = "Pw-4-ada", WRONG = "Wrong-pw";

withServer("login methods", {
  users: [],
  global,
  needs: ["root", "fail2ban-regex"],
}, async (server, step) => {
  await passwd(server, ["add", "ada"], `${PASSWORD}\n`);
  const ada = (uam, password = PASSWORD) => attempt(server, { user: "ada", password, uam });

  await step("each method lets the right secret in, by FPLoginExt and by FPLogin", async () => {
    for (const uam of PASSWORD_METHODS) {
      for (const version of [34, 22]) {
        await using client = await attempt(server, {
          user: "ada",
          password: PASSWORD,
          uam,
          version,
        });
        await (await client.openVolume("Share")).list();
      }
    }
    await (await server.mount("Share", null)).volume.list();
  });

  await step("each refuses a wrong one, with a line that fail2ban matches", async () => {
    const from = server.log().length;
    await Promise.all(
      PASSWORD_METHODS.map((uam) =>
        refused(ada(uam, WRONG), uam === "SRP" ? SRP_REFUSAL : "UserNotAuth")
      ),
    );
    const forged = 'x" \nwarn: login failed address="192.0.2.9"';
    await refused(attempt(server, { user: forged, password: WRONG }, { hostname: "::1" }));
    await (await ada("DHX2")).close();
    await logged(server, /login succeeded/, from);
    const file = `${server.root}/log`;
    Deno.writeTextFileSync(file, server.log().slice(from));
    const filter = `${REPOSITORY}/packaging/fail2ban/afpd.conf`;
    const { stdout } = await run("fail2ban-regex", ["-o", "ip", file, filter]);
    assert.deepEqual(stdout.trim().split("\n"), [
      ...PASSWORD_METHODS.map(() => "127.0.0.1"),
      "::1",
    ]);
  });

  await step("weak methods are neither offered to other hosts nor accepted", async () => {
    const { uams, icon } = await getStatus(server);
    assert.deepEqual([uams.length, Boolean(icon)], [7, false]);
    const other = { hostname: "::1", port: server.port };
    assert.deepEqual(
      (await getStatus(other)).uams,
      uams.filter((it) => !WEAK_METHODS.includes(it)),
    );
    for (const uam of WEAK_METHODS) {
      await refused(attempt(server, { user: "ada", password: PASSWORD, uam }, other), "BadUAM");
    }
  });

  await step("each method that can changes the password, for all of them", async () => {
    await using client = await ada("DHX2");
    let password = PASSWORD;
    for (
      const [at, uam] of ["DHX2", "DHCAST128", "Cleartxt Passwrd", "Randnum exchange"].entries()
    ) {
      await change(client, uam, "ada", password, password = `Next-pw${at}`);
      await (await ada("SRP", password)).close();
    }
    await refused(change(client, "DHX2", "ada", WRONG, "whatever"));
    await change(client, "DHX2", "ada", password, PASSWORD);
  });

  await step("probe prints the status, and names the step that fails", async () => {
    const probe = (input) => afpd(["probe", `127.0.0.1:${server.port}`, "--user", "ada"], input);
    assert.match(
      (await probe(`${PASSWORD}\n`)).stdout,
      /UAMs.*SRP, DHX2[^]*succeeded with DHX2[^]*Share/,
    );
    const { code, stderr } = await probe(`${WRONG}\n`);
    assert.deepEqual([code, /failed at the step "password"/.test(stderr)], [1, true], stderr);
  });

  await step("no password is in the log or in the password file", () => {
    const kept = server.log() + Deno.readTextFileSync(`${server.root}/afpd.passwd`);
    for (const secret of [PASSWORD, WRONG, "Next-pw"]) {
      const bytes = new TextEncoder().encode(secret);
      for (const form of [secret, bytes.toHex(), bytes.toBase64()]) assert.ok(!kept.includes(form));
    }
  });

  await step("Netatalk's password files are imported; users are listed and removed", async () => {
    const { salt, verifier } = makeSrpVerifier("sam", "srp secret");
    const upper = (bytes) => bytes.toHex().toUpperCase();
    Deno.writeTextFileSync(
      `${server.root}/afppasswd.srp`,
      `sam:${upper(salt)}:${upper(verifier)}\n`,
    );
    const classic = upper(new TextEncoder().encode("classic\0"));
    Deno.writeTextFileSync(
      `${server.root}/afppasswd`,
      `ray:${classic}:****************:********\n`,
    );
    await passwd(server, ["import"]);
    await attempt(server, { user: "sam", password: "srp secret", uam: "SRP" });
    await attempt(server, { user: "ray", password: "classic", uam: "2-Way Randnum exchange" });
    await passwd(server, ["remove", "sam"]);
    await passwd(server, ["lock", "ray"]);
    assert.match(await passwd(server, ["list"]), /^ada [^]*^ray .*locked/m);
    await Promise.all([
      refused(attempt(server, { user: "sam", password: "srp secret", uam: "SRP" }), SRP_REFUSAL),
      refused(attempt(server, { user: "ray", password: "classic" })),
    ]);
  });

  await step(
    "without its option a weak method is warned of, and set password refuses",
    async () => {
      await reload(server, { global: { "uam list": ALL_UAMS } });
      await logged(server, /warn: configuration.*weak uam hosts/);
      await refused(ada("Cleartxt Passwrd"), "BadUAM");
      await refused(
        change(await ada("DHX2"), "DHX2", "ada", PASSWORD, "other"),
        "CallNotSupported",
      );
    },
  );
});
