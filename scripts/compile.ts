// `deno task compile [FILE]`: builds the one binary, dist/afpd by default, and keeps it only if it
// then serves a file.
import { dirname, resolve } from "node:path";
import { AfpClient } from "../src/client/mod.ts";
import { MODE_PERMISSIONS } from "../src/sandbox/policy.ts";
import { VERSION } from "../src/version.ts";
import { stage } from "./production.mjs";

const PATIENCE_MS = 60_000;
const LOGIN_LINE = /^afp:\/\/(\w+):(\w+)@127\.0\.0\.1:(\d+)\/(\S+)\nReady$/m;

/** The one set of flags that every role of the binary starts with, and narrows from. */
export const FLAGS: string[] = [
  "--no-prompt",
  ...MODE_PERMISSIONS.system.map((kind) => `--allow-${kind}`),
];

async function compile(binary: string): Promise<void> {
  const cwd = Deno.makeTempDirSync({ prefix: "afpd-compile-" });
  try {
    stage(cwd);
    const args = ["compile", "--no-check", ...FLAGS, "--output", binary, "afpd.ts"];
    const { success } = await new Deno.Command(Deno.execPath(), { args, cwd }).spawn().status;
    if (!success) throw new Error("deno compile failed; it has to download its runtime, denort");
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

async function printed(stream: ReadableStream<Uint8Array>, pattern: RegExp): Promise<string[]> {
  let text = "";
  for await (const bytes of stream.values({ preventCancel: true })) {
    const match = (text += new TextDecoder().decode(bytes)).match(pattern);
    if (match) return match;
  }
  throw new Error("the binary does not start a server");
}

/** Throws unless the program is afpd, and stores a file and gives it back. */
export async function tryOut(binary: string): Promise<void> {
  const options = {
    stdin: "null",
    stdout: "piped",
    signal: AbortSignal.timeout(PATIENCE_MS),
  } as const;
  const { stdout } = await new Deno.Command(binary, { ...options, args: ["--version"] }).output();
  if (new TextDecoder().decode(stdout) !== `afpd ${VERSION}\n`) {
    throw new Error("the binary does not answer --version as afpd");
  }
  const scratch = Deno.makeTempDirSync({ prefix: "afpd-trial-" });
  const folder = `${scratch}/Trial`;
  Deno.mkdirSync(folder);
  Deno.chmodSync(folder, 0o777);
  const args = [
    "share",
    folder,
    "--listen",
    "127.0.0.1",
    "--port",
    "0",
    "--state",
    `${scratch}/state`,
  ];
  const server = new Deno.Command(binary, { ...options, args }).spawn();
  try {
    const [, user, password, port, name] = await printed(server.stdout, LOGIN_LINE);
    await using client = await AfpClient.connect({ hostname: "127.0.0.1", port: Number(port) });
    await client.login({ user, password });
    const volume = await client.openVolume(name);
    const content = crypto.getRandomValues(new Uint8Array(65536));
    await volume.writeFile("trial", content);
    const copies = [await volume.readFile("trial"), Deno.readFileSync(`${folder}/trial`)];
    if (copies.some((copy) => copy.toHex() !== content.toHex())) {
      throw new Error("the binary does not give back the file that it was sent");
    }
  } finally {
    await Promise.try(() => server.kill()).catch(() => {});
    await server.status;
    Deno.removeSync(scratch, { recursive: true });
  }
}

if (import.meta.main) {
  const binary = resolve(Deno.args[0] ?? `${import.meta.dirname}/../dist/afpd`);
  try {
    Deno.mkdirSync(dirname(binary), { recursive: true });
    await compile(binary);
    await tryOut(binary);
    console.log(binary);
  } catch (error) {
    await Deno.remove(binary).catch(() => {});
    console.error(`compile: ${(error as Error).message}; no binary is kept`);
    Deno.exit(1);
  }
}
