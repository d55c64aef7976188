// A real MariaDB on loopback, with its own folder.
import { startProcess } from "../support/process.ts";
import { run } from "../support/run.ts";

export const NEEDS = ["root", "mariadbd", "mariadb-install-db"];

export async function startMariadb() {
  // In the test's own /run, which is memory: waiting for a disk is not what is tested.
  const folder = await Deno.makeTempDir({ dir: "/run" });
  await Deno.chmod(folder, 0o755);
  // The network is the test file's own.
  const port = 3307;
  const socket = `${folder}/socket`;
  const common = ["--no-defaults", `--datadir=${folder}/data`, "--innodb-log-file-size=16M"];
  await run("mariadb-install-db", [...common, "--user=root", "--skip-test-db"]);
  let process;
  const database = {
    socket,
    home: {
      kind: "mysql",
      host: `127.0.0.1:${port}`,
      user: "afpd",
      password: "pä ss'word",
      database: "cnid",
    },
    async start() {
      const own = [`--port=${port}`, `--socket=${socket}`, "--bind-address=127.0.0.1"];
      process = startProcess(["mariadbd", ...common, "--user=root", ...own], {
        env: { PATH: `${Deno.env.get("PATH")}:/usr/sbin` },
      });
      await process.printed(/ready for connections/);
    },
    stop: (signal) => process.stop(signal),
    async sql(text) {
      const args = ["--no-defaults", "--default-character-set=utf8mb4", "-S", socket, "-N"];
      return (await run("mariadb", args, { input: text })).stdout.trim();
    },
    async [Symbol.asyncDispose]() {
      await database.stop("SIGKILL");
      await Deno.remove(folder, { recursive: true });
    },
  };
  await database.start();
  await database.sql(`
    CREATE DATABASE cnid;
    CREATE USER afpd@localhost IDENTIFIED BY "${database.home.password}";
    GRANT CREATE, SELECT, INSERT, UPDATE, DELETE ON cnid.* TO afpd@localhost;
  `);
  return database;
}
