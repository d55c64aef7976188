import { granted } from "../host/granted.ts";
import type { Log } from "../log/log.ts";
import { diskNameBytes } from "../wire/mod.ts";
import type { Delivery } from "./outlet.ts";
import type { Notice, NoticeKind } from "./packet.ts";

const SHELL = "/bin/sh";
const PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/** Runs go one after another, but none waits longer than this for the one before. */
const TURN_MILLISECONDS = 1000;
const MOST_RUNNING = 16;

const NAMES: Readonly<Record<NoticeKind, string>> = {
  fmod: "FCE_FILE_MODIFY",
  fdel: "FCE_FILE_DELETE",
  ddel: "FCE_DIR_DELETE",
  fcre: "FCE_FILE_CREATE",
  dcre: "FCE_DIR_CREATE",
  fmov: "FCE_FILE_MOVE",
  dmov: "FCE_DIR_MOVE",
  login: "FCE_LOGIN",
  logout: "FCE_LOGOUT",
  start: "FCE_CONN_START",
  broken: "FCE_CONN_BROKEN",
};

/** Deno passes only UTF-8 to a program, so other bytes go in octal and this turns them back. */
const FROM_OCTAL = 'for a do shift; a=$(printf %b. "$a"); set -- "$@" "${a%.}"; done; ';

function toOctal(text: string): string {
  return Array.from(diskNameBytes(text), (byte) => `\\0${byte.toString(8).padStart(3, "0")}`)
    .join("");
}

function argumentsFor({ kind, id, pid, user, path, source }: Notice): string[] {
  return [
    ...["-v", "2", "-e", NAMES[kind], "-i", String(id)],
    ...(path === "" ? [] : ["-P", path]),
    ...["-p", String(pid), "-u", user ?? ""],
    ...(source === undefined ? [] : ["-S", source]),
  ];
}

/** Runs `fce notify script` for each notice. The shell reads the option, never the arguments. */
export class ScriptDelivery implements Delivery {
  readonly #script: string;
  readonly #log: Log;
  readonly #running = new Map<Deno.ChildProcess, Promise<void>>();
  #lastCode = 0;
  #closed = false;

  constructor(script: string, log: Log) {
    if (!granted({ name: "run", command: SHELL })) {
      throw new Error(`it needs --allow-run=${SHELL}`);
    }
    this.#script = script;
    this.#log = log;
  }

  async deliver(notice: Notice): Promise<void> {
    if (this.#running.size >= MOST_RUNNING) await Promise.race(this.#running.values());
    if (this.#closed) return;
    const args = argumentsFor(notice);
    const line = `${this.#script} "$@"`;
    const child = new Deno.Command(SHELL, {
      args: args.every((word) => word.isWellFormed())
        ? ["-c", line, "sh", ...args]
        : ["-c", FROM_OCTAL + line, "sh", ...args.map(toOctal)],
      ...notice.actAs,
      cwd: "/",
      clearEnv: true,
      env: { PATH },
      stdin: "null",
      stdout: "null",
      stderr: "null",
    }).spawn();
    const ended = child.status.then(({ code }) => this.#ended(child, code));
    this.#running.set(child, ended);
    const turn = Promise.withResolvers<void>();
    const timer = setTimeout(turn.resolve, TURN_MILLISECONDS);
    await Promise.race([ended, turn.promise]);
    clearTimeout(timer);
  }

  /** Runs that have begun are left to finish by themselves. */
  close(): void {
    this.#closed = true;
    for (const child of this.#running.keys()) child.unref();
  }

  #ended(child: Deno.ChildProcess, code: number): void {
    this.#running.delete(child);
    if (code !== 0 && code !== this.#lastCode) {
      const cause = { 126: "it may not be run", 127: "it was not found" }[code];
      this.#log.write("warn", "the notify script failed", { script: this.#script, code, cause });
    }
    this.#lastCode = code;
  }
}
