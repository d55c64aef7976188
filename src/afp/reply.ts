import type { HostFile } from "../host/host.ts";
import { Writer } from "../wire/mod.ts";

/** Bytes of a file that are still on disk. */
export interface FileRange {
  file: HostFile;
  offset: number;
  length: number;
}

/** The data of an AFP reply: what was written, then the file range if there is one. */
export class Reply extends Writer {
  /** Set by large reads, so that the transport can send them without a copy. */
  range: FileRange | null = null;

  reset(): this {
    this.range = null;
    return this.truncate();
  }
}
