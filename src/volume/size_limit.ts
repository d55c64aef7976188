import { attempt, type Folder, type Space } from "../host/mod.ts";
import { AfpError } from "../wire/mod.ts";
import { DEEPEST_PATH } from "./children.ts";
import { pause } from "./pause.ts";
import type { Volume } from "./volume.ts";

const MIB = 1024 * 1024;
/** Counting takes no more than one part in this many of a session's time. */
const DUTY = 20;
/** A count is trusted for this long, unless the filesystem shows that others have been at work. */
const TRUSTED_MS = 60_000;

/** The bytes in all files below a folder, the server's own included. */
async function bytesBelow(folder: Folder, depth: number): Promise<number> {
  let total = 0, seen = 0;
  for (const { name } of attempt(() => folder.list()) ?? []) {
    if (seen++ % 256 === 0) await pause();
    const stat = attempt(() => folder.stat(name));
    if (stat?.kind === "file") total += stat.size;
    const below = stat?.kind === "directory" && depth > 0 && attempt(() => folder.openFolder(name));
    if (below) total += await bytesBelow(below, depth - 1).finally(() => below.close());
  }
  return total;
}

/**
 * `vol size limit`. The volume is counted once, and this session's own changes are added as they
 * happen. The filesystem's free space tells when others may have changed enough to count again.
 */
export class SizeLimit {
  readonly hard: boolean;
  readonly #volume: Volume;
  readonly #limit: number;
  #used = 0;
  /** The free space that the filesystem would have if only this session had used it. */
  #expectedFree = 0;
  #countedAt = -Infinity;
  #countTook = 0;

  constructor(volume: Volume) {
    this.#volume = volume;
    this.#limit = volume.options["vol size limit"] * MIB;
    this.hard = volume.options["vol size hard limit"];
  }

  /** Records that this session added bytes to the volume, or took some away. */
  add(bytes: number): void {
    this.#used = Math.max(0, this.#used + bytes);
    this.#expectedFree -= bytes;
  }

  async #count(): Promise<void> {
    const { root } = this.#volume;
    const started = performance.now();
    this.#expectedFree = root.space().free;
    this.#used = await bytesBelow(root, DEEPEST_PATH);
    this.#countedAt = performance.now();
    this.#countTook = this.#countedAt - started;
  }

  get #age(): number {
    return performance.now() - this.#countedAt;
  }

  get #rested(): boolean {
    return this.#age >= this.#countTook * DUTY;
  }

  /** The filesystem's space, cut down to the limit. */
  async space(): Promise<Space> {
    const real = this.#volume.root.space();
    const unexplained = Math.abs(this.#expectedFree - real.free);
    const doubtful = this.#age > TRUSTED_MS || this.#age > 1000 && unexplained > this.#limit / 200;
    if (doubtful && this.#rested) await this.#count();
    const total = Math.min(real.total, this.#limit);
    return { ...real, total, free: Math.max(0, Math.min(real.free, total - this.#used)) };
  }

  /** Fails with DiskFull where a hard limit leaves no room. It waits only when it has to count. */
  admit(bytes: number): void | Promise<void> {
    if (!this.hard || bytes <= 0) return;
    const judge = (): void => {
      if (this.#used + bytes > this.#limit) throw new AfpError("DiskFull", "vol size limit");
    };
    const byOthers = Math.max(0, this.#expectedFree - this.#volume.root.space().free);
    const close = this.#used + byOthers + bytes > this.#limit;
    return (close || this.#age > TRUSTED_MS) && this.#rested ? this.#count().then(judge) : judge();
  }
}
