import { copyByReading } from "./copy_by_reading.ts";
import type { HostFile, Stat } from "./host.ts";
import { errnoName } from "./libc.ts";
import { c, checked, EMPTY_NAME, failure, statAt, syncDescriptor } from "./libc_calls.ts";

// Open-file-description locks belong to the open file, and still meet other processes' POSIX locks.
const F_OFD_GETLK = 36, F_OFD_SETLK = 37;
const F_RDLCK = 0n, F_WRLCK = 1n, F_UNLCK = 2n;

/** `struct flock`: type and whence, start, length, process. */
const flock = new BigInt64Array(new ArrayBuffer(32));
const flockBytes = new Uint8Array(flock.buffer);

/** Up to this size a copy is over sooner than a change of thread would be. */
const QUICK_COPY = 256 * 1024;

type Bytes = Uint8Array<ArrayBuffer>;

/** An open file, by its descriptor. */
export class LibcFile implements HostFile {
  descriptor: number;

  constructor(descriptor: number) {
    this.descriptor = descriptor;
  }

  stat(): Stat {
    const stat = statAt(this.descriptor, EMPTY_NAME);
    if (!stat) throw failure("stat");
    return stat;
  }

  read(into: Uint8Array, offset: number): number {
    let done = 0;
    while (done < into.length) {
      const rest = (done ? into.subarray(done) : into) as Bytes;
      const count = c.pread(this.descriptor, rest, rest.length, BigInt(offset + done));
      if (checked(count, "read") === 0) break;
      done += count;
    }
    return done;
  }

  write(data: Uint8Array, offset: number): void {
    for (let done = 0; done < data.length;) {
      const rest = (done ? data.subarray(done) : data) as Bytes;
      done += checked(c.pwrite(this.descriptor, rest, rest.length, BigInt(offset + done)), "write");
    }
  }

  truncate(size: number): void {
    checked(c.ftruncate(this.descriptor, BigInt(size)), "truncate");
  }

  async copyFrom(source: HostFile, from: number, to: number, length: number): Promise<number> {
    const copy = length > QUICK_COPY ? c.copyInBackground : c.copy_file_range;
    const offset = (value: number): BigInt64Array<ArrayBuffer> => BigInt64Array.of(BigInt(value));
    const count = await copy(
      source.descriptor,
      offset(from),
      this.descriptor,
      offset(to),
      BigInt(length),
      0,
    );
    // Plain reads and writes serve where the kernel will not copy, and name the cause of a failure.
    return count > 0 ? count : copyByReading(source, from, this, to, length);
  }

  sync(): Promise<void> {
    return syncDescriptor(this.descriptor);
  }

  #fcntl(command: number, type: bigint, start: bigint, length: bigint): number {
    flock[0] = type;
    flock[1] = start;
    flock[2] = length;
    flock[3] = 0n;
    return c.fcntl(this.descriptor, command, flockBytes);
  }

  lock(start: bigint, length: bigint, exclusive: boolean): boolean {
    if (this.#fcntl(F_OFD_SETLK, exclusive ? F_WRLCK : F_RDLCK, start, length) === 0) return true;
    if (errnoName() === "EAGAIN" || errnoName() === "EACCES") return false;
    throw failure("lock");
  }

  unlock(start: bigint, length: bigint): void {
    checked(this.#fcntl(F_OFD_SETLK, F_UNLCK, start, length), "unlock");
  }

  lockedByOther(start: bigint, length: bigint): bigint | null {
    checked(this.#fcntl(F_OFD_GETLK, F_WRLCK, start, length), "lock");
    return flockBytes[0] === Number(F_UNLCK) ? null : flock[1];
  }

  close(): void {
    if (this.descriptor >= 0) c.close(this.descriptor);
    this.descriptor = -1;
  }
}
