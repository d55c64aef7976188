import type { Services, Storage } from "../afp/mod.ts";
import type { GlobalOptions, ServedVolume } from "../config/mod.ts";
import type { ChangeEvent } from "../events/change_event.ts";
import { attempt, type Folder, type Host, SELF } from "../host/mod.ts";
import type { Directory } from "../ldap-uuid/directory.ts";
import type { Log } from "../log/log.ts";
import { AfpError } from "../wire/mod.ts";
import { causeOf } from "./cause.ts";

const READ_AND_SEARCH = 5;

/** What a reload may change about a session. */
export interface SessionSettings {
  global: GlobalOptions;
  extensionMap: ReadonlyMap<string, Uint8Array>;
  volumes: readonly ServedVolume[];
}

/** What each mode does its own way for a session. */
export interface Backing {
  host: Host;
  directory: Directory;
  log: Log;
  openRoot(volume: ServedVolume): Folder;
  /** Runs `preexec` and opens the catalog. Closing the result runs `postexec`. */
  mount(volume: ServedVolume): Promise<Omit<Storage, "root">>;
  publish(event: ChangeEvent): void;
}

/** The server as the AFP commands of one session see it. */
export class SessionServices implements Omit<Services, "attention"> {
  readonly host: Host;
  readonly directory: Directory;
  readonly log: Log;
  readonly #backing: Backing;
  settings: SessionSettings;

  constructor(backing: Backing, settings: SessionSettings) {
    this.host = backing.host;
    this.directory = backing.directory;
    this.log = backing.log;
    this.#backing = backing;
    this.settings = settings;
  }

  get global(): GlobalOptions {
    return this.settings.global;
  }

  get extensionMap(): ReadonlyMap<string, Uint8Array> {
    return this.settings.extensionMap;
  }

  volumes(): readonly ServedVolume[] {
    return this.settings.volumes;
  }

  isListed(volume: ServedVolume): boolean {
    if (!volume.options["stat vol"] || volume.options.preexec !== "") return true;
    const root = attempt(() => this.#backing.openRoot(volume));
    const listed = attempt(() => root?.may(SELF, READ_AND_SEARCH)) ?? false;
    root?.close();
    return listed;
  }

  async openVolume(volume: ServedVolume): Promise<Storage> {
    const refuse = (error: unknown): void =>
      this.log.write("warn", "volume refused", { volume: volume.name, cause: causeOf(error) });
    const mount = await this.#backing.mount(volume).catch((error) => {
      refuse(error);
      throw new AfpError("MiscErr", causeOf(error));
    });
    let root: Folder | undefined;
    const close = (): void => {
      root?.close();
      mount.close();
    };
    try {
      root = this.#backing.openRoot(volume);
      if (!root.may(SELF, 1)) {
        throw new AfpError("AccessDenied", "the user may not enter its folder");
      }
      return { ...mount, root, close };
    } catch (error) {
      refuse(error);
      close();
      throw error;
    }
  }

  /** Deletions also go into the audit trail. */
  publish(event: ChangeEvent): void {
    if (event.kind === "fdel" || event.kind === "ddel") {
      const what = event.kind === "fdel" ? "file deleted" : "folder deleted";
      this.log.write("info", what, { path: event.path });
    }
    this.#backing.publish(event);
  }
}
