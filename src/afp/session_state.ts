import type { Account } from "../accounts/account.ts";
import type { ServedVolume } from "../config/mod.ts";
import type { ChangeEvent } from "../events/change_event.ts";
import type { Volume } from "../volume/mod.ts";
import { AfpError, type AfpVersion } from "../wire/mod.ts";
import { resultOf } from "./errors.ts";
import { ForkTable } from "./fork_table.ts";
import type { Mount } from "./mount.ts";
import type { Services } from "./services.ts";

const Attention = { Message: 0x2000, VolumeChanged: 0x3001 } as const;

/** What the handlers of one session share. */
export class SessionState {
  readonly account: Account;
  readonly version: AfpVersion;
  readonly services: Services;
  readonly forks: ForkTable = new ForkTable();
  readonly mounts: Mount[] = [];
  /** The text that FPGetSrvrMsg gives next. */
  message = "";
  /** The configuration has been read again, and the open volumes not yet held against it. */
  reloaded = false;
  readonly #volumeIds = new Map<string, number>();

  constructor(account: Account, version: AfpVersion, services: Services) {
    this.account = account;
    this.version = version;
    this.services = services;
  }

  /** The number of a volume. It stays the same for as long as the session lasts. */
  idOf({ name, path }: ServedVolume): number {
    const key = `${name}\0${path}`;
    if (!this.#volumeIds.has(key)) this.#volumeIds.set(key, this.#volumeIds.size % 0xffff + 1);
    return this.#volumeIds.get(key)!;
  }

  findMount(id: number): Mount | undefined {
    for (const mount of this.mounts) if (mount.volume.id === id) return mount;
  }

  /** The open volume with this number. Any other number is a ParamErr. */
  mount(id: number): Mount {
    const mount = this.findMount(id);
    if (!mount) throw new AfpError("ParamErr", "no such volume is open");
    return mount;
  }

  /** Records that the session changed a volume, and announces the event where there is one. */
  changed(volume: Volume, event?: ChangeEvent): void {
    this.mount(volume.id).dirty = true;
    if (event) this.services.publish(event);
  }

  /** Shows the user a message. */
  tell(text: string): void {
    this.message = text;
    this.services.attention(Attention.Message);
  }

  /** Closes the folders that the request in hand has opened. */
  release(): void {
    for (const mount of this.mounts) mount.volume.release();
  }

  announceChanges(): void {
    if (this.reloaded) this.#closeWithdrawn();
    for (const mount of this.mounts) {
      const by = mount.changedBy();
      // From AFP 3.2 on, a client keeps track of its own changes.
      const news = by === "others" || by !== null && this.version < 32;
      if (news && this.version >= 22 && !this.services.global["client polling"]) {
        this.services.attention(Attention.VolumeChanged);
      }
    }
  }

  #closeWithdrawn(): void {
    this.reloaded = false;
    if (!this.services.global["close vol"]) return;
    const served = new Set(this.services.volumes().map((volume) => this.idOf(volume)));
    for (const mount of this.mounts.filter(({ volume }) => !served.has(volume.id))) {
      this.unmount(mount);
    }
  }

  /** Resolves once the volume's written forks and its IDs are on disk. */
  async flush({ volume }: Mount): Promise<void> {
    for (const [, fork] of this.forks.on(volume)) {
      const mark = volume.mark;
      if (fork.modified) await fork.sync();
      volume.release(mark);
    }
    await volume.catalog.sync();
  }

  closeFork(number: number): void {
    const fork = this.forks.take(number);
    this.#despite("closing a fork", () => fork.close());
    if (fork.modified) this.changed(fork.volume, { kind: "fmod", path: fork.path });
  }

  unmount(mount: Mount): void {
    for (const [number] of this.forks.on(mount.volume)) {
      this.closeFork(number);
      mount.volume.release();
    }
    if (mount.dirty) mount.changedBy();
    this.mounts.splice(this.mounts.indexOf(mount), 1);
    mount.volume.release();
    this.#despite("closing a volume", () => mount.storage.close());
  }

  close(): void {
    for (const mount of [...this.mounts]) this.unmount(mount);
  }

  /** What is closed is closed, whatever fails on the way. */
  #despite(what: string, action: () => void): void {
    try {
      action();
    } catch (error) {
      resultOf(error, what, this.services.log);
    }
  }
}
