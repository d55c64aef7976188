import type { Account } from "../accounts/account.ts";
import { type HookCommand, hookCommand, matchesHost, type ServedVolume } from "../config/mod.ts";
import type { Log } from "../log/log.ts";
import { causeOf } from "./cause.ts";
import { MAX_MOUNTS } from "./limits.ts";

/** Runs a hook for a user, and gives its exit code. */
export type HookRunner = (command: HookCommand, account: Account) => Promise<number>;

/** The volumes that one session may open and has open, and the hooks that run around them. */
export class Mounts {
  /** What the rules allow this user now. */
  allowed: readonly ServedVolume[] = [];
  readonly #account: Account;
  readonly #run: HookRunner;
  readonly #log: Log;
  readonly #open = new Map<number, ServedVolume>();
  #count = 0;
  #closed = false;
  /** Hooks run one at a time, so that a `postexec` has ended before the next `preexec` begins. */
  #hooks = Promise.resolve(true);

  constructor(account: Account, run: HookRunner, log: Log) {
    this.#account = account;
    this.#run = run;
    this.#log = log;
  }

  /** Runs `preexec` and gives the mount a number. It throws when the user may not have the volume. */
  async mount(name: string): Promise<number> {
    const volume = this.allowed.find((candidate) => candidate.name === name);
    if (!volume) throw new Error("the volume is not among this user's");
    const succeeded = await this.#hook("preexec", volume);
    if (!succeeded && volume.options["preexec close"]) throw new Error("its preexec failed");
    const id = ++this.#count;
    this.#open.set(id, volume);
    if (this.#closed || this.#open.size > MAX_MOUNTS) {
      this.unmount(id);
      throw new Error("the session may open no more volumes");
    }
    this.#log.write("info", "volume opened", { volume: name, path: volume.path });
    return id;
  }

  volume(id: number): ServedVolume {
    const volume = this.#open.get(id);
    if (!volume) throw new Error("no such volume is open");
    return volume;
  }

  /** Runs `postexec`, unless the volume is closed already. */
  unmount(id: number): void {
    const volume = this.#open.get(id);
    if (!volume) return;
    this.#open.delete(id);
    this.#log.write("info", "volume closed", { volume: volume.name });
    void this.#hook("postexec", volume);
  }

  /** Whether every open volume could have been opened from this address. */
  admits(address: string): boolean {
    return [...this.#open.values()].every(({ options }) =>
      !matchesHost(options["hosts deny"], address) &&
      (options["hosts allow"].length === 0 || matchesHost(options["hosts allow"], address))
    );
  }

  /** Unmounts what is left, however the session ended, and waits for the hooks. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const id of [...this.#open.keys()]) this.unmount(id);
    await this.#hooks;
  }

  #hook(option: "preexec" | "postexec", volume: ServedVolume): Promise<boolean> {
    if (volume.options[option] === "") return Promise.resolve(true);
    const { argv, env } = hookCommand(volume.options[option], volume.variables);
    const { name, home } = this.#account;
    const command = { argv, env: { USER: name, LOGNAME: name, HOME: home, ...env } };
    return this.#hooks = this.#hooks.then(() => this.#run(command, this.#account))
      .then((code) => code === 0 ? null : `exit ${code}`, causeOf)
      .then((cause) => {
        if (cause) this.#log.write("warn", `${option} failed`, { volume: volume.name, cause });
        return cause === null;
      });
  }
}
