import type { Account } from "../accounts/account.ts";
import { NameCodec, type NameForm } from "../charset/mod.ts";
import type { Catalog } from "../cnid/catalog.ts";
import type { GlobalOptions, ServedVolume, VolumeOptions } from "../config/mod.ts";
import { type Folder, HostError, SELF } from "../host/mod.ts";
import type { Log } from "../log/log.ts";
import { AfpError } from "../wire/mod.ts";
import { IdCache, type Known } from "./id_cache.ts";
import { Permissions } from "./permissions.ts";
import { volumeWireName } from "./volume_name.ts";

/** What it takes to open a volume for one user. */
export interface VolumeSetup {
  served: ServedVolume;
  /** The number by which the client names it. */
  id: number;
  /** The most bytes that its UTF-8 name may have. */
  nameLimit: number;
  root: Folder;
  catalog: Catalog;
  account: Account;
  /** Whether the kernel judges each access as `account`. */
  actsAsUser: boolean;
  mapAcls: GlobalOptions["map acls"];
  extensionMap: ReadonlyMap<string, Uint8Array>;
  log: Log;
}

/** One user's open volume: its rules, its root, and the folders that the request in hand holds. */
export class Volume {
  readonly id: number;
  readonly name: string;
  readonly wireName: Readonly<Record<NameForm, Uint8Array>>;
  readonly path: string;
  readonly options: VolumeOptions;
  readonly root: Folder;
  readonly catalog: Catalog;
  readonly account: Account;
  readonly actsAsUser: boolean;
  readonly extensionMap: ReadonlyMap<string, Uint8Array>;
  readonly log: Log;
  readonly names: NameCodec;
  readonly permissions: Permissions;
  readonly ids: IdCache = new IdCache();
  readonly vetoed: ReadonlySet<string>;
  /** The device of the root folder. */
  readonly dev: number;
  /** Where new Mac metadata goes: an attribute and a `._` file, or a file in `.AppleDouble`. */
  readonly metadataIn: "xattr" | "v2";
  /** Where new extended attributes of clients go. */
  readonly xattrsIn: "sys" | "samba" | "files" | "nowhere";
  readOnly: boolean;
  /** The inodes of the last files that this session made. No Finder has seen them yet. */
  readonly justMade: number[] = [];
  rootOffspring: Known["offspring"] = undefined;
  readonly #held: Folder[] = [];

  constructor(setup: VolumeSetup) {
    const { served, root, account, log } = setup;
    const { options } = served;
    this.id = setup.id;
    this.name = served.name;
    this.wireName = {
      long: volumeWireName(served, setup.id, "long", setup.nameLimit),
      utf8: volumeWireName(served, setup.id, "utf8", setup.nameLimit),
    };
    this.path = served.path;
    this.options = options;
    this.readOnly = served.readOnly;
    this.root = root;
    this.catalog = setup.catalog;
    this.account = account;
    this.actsAsUser = setup.actsAsUser;
    this.extensionMap = setup.extensionMap;
    this.log = log;
    this.names = new NameCodec(options);
    this.permissions = new Permissions(root, account, options, setup.mapAcls, log, this.actsAsUser);
    this.vetoed = new Set(options["veto files"]);

    const stat = root.stat(SELF);
    if (!stat) throw new HostError("ENOENT", "open");
    this.dev = stat.dev;
    const native = root.supportsXattr("user.probe");
    this.metadataIn = native && options.appledouble === "ea" ? "xattr" : "v2";
    if (options.ea === "none") this.xattrsIn = "nowhere";
    else if (options.ea === "ad" || !native) this.xattrsIn = "files";
    else this.xattrsIn = options.ea === "samba" ? "samba" : "sys";
  }

  requireWritable(): void {
    if (this.readOnly) throw new AfpError("VolLocked", "the volume is read-only");
  }

  /** Keeps a folder open until `release`. */
  hold<F extends Folder | null>(folder: F): F {
    if (folder) this.#held.push(folder);
    return folder;
  }

  /** A point to `release` back to, for work that passes through many folders. */
  get mark(): number {
    return this.#held.length;
  }

  /** Closes the folders held since `mark`. */
  release(mark = 0): void {
    while (this.#held.length > mark) this.#held.pop()!.close();
  }
}
