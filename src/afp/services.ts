import type { Catalog } from "../cnid/catalog.ts";
import type { GlobalOptions, ServedVolume } from "../config/mod.ts";
import type { ChangeEvent } from "../events/change_event.ts";
import type { Folder, Host } from "../host/host.ts";
import type { Directory } from "../ldap-uuid/directory.ts";
import type { Log } from "../log/log.ts";

/** What a session holds of a volume while it is open. */
export interface Storage {
  root: Folder;
  catalog: Catalog;
  /** Why the volume is read-only although its rules allow writing. The user is shown this text. */
  readOnlyBecause?: string;
  /** Closes the root and the catalog, and runs `postexec`. */
  close(): void;
}

/** What the AFP commands need from the server around them. Each mode supplies its own. */
export interface Services {
  readonly host: Host;
  readonly directory: Directory;
  readonly log: Log;
  /** The options now in force, which a reload may replace. */
  readonly global: GlobalOptions;
  /** The contents of `extmap file`: type and creator, 8 bytes, by lower-case `.ext`. */
  readonly extensionMap: ReadonlyMap<string, Uint8Array>;
  /** The volumes that this user may open now. */
  volumes(): readonly ServedVolume[];
  /** Whether a volume shows in the user's list. One whose folder the user cannot read does not. */
  isListed(volume: ServedVolume): boolean;
  /** Runs `preexec` and opens the volume. It fails with an `AfpError` to refuse the mount. */
  openVolume(volume: ServedVolume): Promise<Storage>;
  /** Announces a change that this session made. It never waits and never fails. */
  publish(event: ChangeEvent): void;
  /** Sends the client an attention with these flags, after the reply in hand. */
  attention(flags: number): void;
}
