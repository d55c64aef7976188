/** Modes and rights on a filesystem that may have ACLs. */
import type { Account } from "../accounts/account.ts";
import {
  ALL_BITS,
  bitsOfNfs4,
  classShift,
  decodePosix,
  EXECUTE,
  NFS4_LAYOUTS,
  type Nfs4Layout,
  nfs4Verdict,
  outlastingChmod,
  POSIX_ACCESS,
  POSIX_DEFAULT,
  posixRights,
  READ,
  shownMode,
  splitMode,
  statMode,
  withMode,
  WRITE,
} from "../acl/mod.ts";
import type { GlobalOptions, VolumeOptions } from "../config/mod.ts";
import { attempt, type Folder, SELF, type Stat } from "../host/mod.ts";
import type { Log } from "../log/log.ts";
import type { DiskName } from "../wire/mod.ts";
import { isSettled } from "./settled.ts";
import { chmodThenList, readNfs4, readPosix, writePosix } from "./stored_acl.ts";

/** The ACLs of a filesystem: POSIX.1e, or NFSv4 in the layout of ZFS or of an NFS mount. */
export type AclKind = "none" | "posix" | keyof typeof NFS4_LAYOUTS;

/** An item's mode as a client is shown it, and what this user may do: 4 read, 2 write, 1 search. */
export interface View {
  mode: number;
  rights: number;
}

const SPECIAL_BITS = 0o7000, GROUP_BITS = 0o070;
/** How many items are remembered to have no ACL. A power of two. */
const REMEMBERED = 4096;

function detectKind(folder: Folder): AclKind {
  const nfs4 = (["zfs", "nfs"] as const)
    .filter((kind) => folder.supportsXattr(NFS4_LAYOUTS[kind].attribute));
  // A filesystem that passes any attribute through seems to support all. With NFSv4, one is there.
  const present = nfs4
    .find((kind) => attempt(() => folder.getXattr(SELF, NFS4_LAYOUTS[kind].attribute)));
  return present ?? (folder.supportsXattr(POSIX_ACCESS) ? "posix" : nfs4[0] ?? "none");
}

/** One user's standing on one volume. */
export class Permissions {
  /** The ACLs that the volume offers to clients. */
  readonly kind: AclKind;
  readonly #account: Account;
  readonly #options: VolumeOptions;
  readonly #mapping: GlobalOptions["map acls"];
  readonly #actsAsUser: boolean;
  /** By device, since a volume may span several filesystems. */
  readonly #kinds = new Map<number, AclKind>();
  readonly #rootDevice: number;
  /** Pairs of an inode on the root's device and a change time at which it had no ACL. */
  #plain: Float64Array | undefined;

  constructor(
    root: Folder,
    account: Account,
    options: VolumeOptions,
    mapAcls: GlobalOptions["map acls"],
    log: Log,
    actsAsUser: boolean,
  ) {
    this.#account = account;
    this.#options = options;
    this.#mapping = options.acls ? mapAcls : "none";
    this.#actsAsUser = actsAsUser;
    const stat = root.stat(SELF);
    this.#rootDevice = stat?.dev ?? 0;
    this.kind = stat && options.acls ? this.kindOf(root, SELF, stat) : "none";
    log.write("debug", "looked for ACLs on the volume", { kind: this.kind });
  }

  /** The ACLs that this item can have, whether or not they are offered. */
  kindOf(folder: Folder, name: DiskName, stat: Stat): AclKind {
    if (!this.#actsAsUser || stat.kind === "symlink") return "none";
    let kind = this.#kinds.get(stat.dev);
    if (kind === undefined) {
      const own = stat.kind === "directory" && attempt(() => folder.openFolder(name));
      // Through a folder that the user may not enter, every attribute seems to be supported.
      const usable = !own || own.may(SELF, EXECUTE);
      kind = detectKind(own && usable ? own : folder);
      if (usable) this.#kinds.set(stat.dev, kind);
      if (own) own.close();
    }
    return kind;
  }

  view(folder: Folder, name: DiskName, stat: Stat): View {
    const account = this.#account;
    const shift = classShift(account, stat);
    let { mode } = stat, rights = mode >> shift & ALL_BITS;
    const kind = this.#mapping === "none" ? "none" : this.kindOf(folder, name, stat);
    if (kind === "posix") {
      const stored = this.#accessAcl(folder, name, stat);
      if (stored) {
        const acl = decodePosix(stored);
        mode = mode & SPECIAL_BITS | shownMode(acl);
        rights = posixRights(acl, account, stat);
      }
    } else if (kind !== "none") rights = this.#nfs4Rights(folder, name, stat, NFS4_LAYOUTS[kind]);
    if (account.uid === 0) return { mode, rights: ALL_BITS };
    if (this.#mapping === "mode") mode = mode & ~(ALL_BITS << shift) | rights << shift;
    return { mode, rights };
  }

  /** Carries out a client's change of mode, as `chmod request` says. */
  chmod(folder: Folder, name: DiskName, stat: Stat, mode: number): void {
    const how = this.#options["chmod request"];
    if (how === "ignore") return;
    const kind = how === "simple" ? "none" : this.kindOf(folder, name, stat);
    if (kind === "none") folder.setMode(name, mode);
    else if (kind === "posix") this.#chmodPosix(folder, name, stat, mode);
    else {
      const layout = NFS4_LAYOUTS[kind];
      const { flags = 0, entries = [] } = attempt(() => readNfs4(folder, name, layout)) ?? {};
      const listed = { flags, entries: outlastingChmod(splitMode(entries).listed) };
      chmodThenList(folder, name, layout, mode, listed);
    }
  }

  /** Whether a default ACL decides on the mode of what is made in this folder. */
  handsDownMode(folder: Folder, stat: Stat): boolean {
    return this.kindOf(folder, SELF, stat) === "posix" &&
      Boolean(attempt(() => folder.getXattr(SELF, POSIX_DEFAULT)));
  }

  #nfs4Rights(folder: Folder, name: DiskName, stat: Stat, layout: Nfs4Layout): number {
    // On an NFS mount only the server knows who the names are, and whom it takes this user for.
    const acl = !layout.hasNames && attempt(() => readNfs4(folder, name, layout));
    if (acl) return bitsOfNfs4(nfs4Verdict(acl.entries, this.#account, stat).allowed);
    const may = (right: number) => folder.may(name, right) ? right : 0;
    return may(READ) | may(WRITE) | may(EXECUTE);
  }

  /** The access ACL where it has a say, which it has not under an empty mask. */
  #accessAcl(folder: Folder, name: DiskName, stat: Stat): Uint8Array | null {
    if (!(stat.mode & GROUP_BITS)) return null;
    const plain = this.#plain ??= new Float64Array(2 * REMEMBERED);
    const at = 2 * (stat.ino & REMEMBERED - 1), onRoot = stat.dev === this.#rootDevice;
    if (onRoot && plain[at] === stat.ino && plain[at + 1] === stat.changed) return null;
    const stored = attempt(() => folder.getXattr(name, POSIX_ACCESS));
    if (stored === null && onRoot && isSettled(stat.changed)) {
      plain[at] = stat.ino;
      plain[at + 1] = stat.changed;
    }
    return stored ?? null;
  }

  #chmodPosix(folder: Folder, name: DiskName, stat: Stat, mode: number): void {
    const before = attempt(() => readPosix(folder, name, POSIX_ACCESS));
    if (!before) return folder.setMode(name, mode);
    // A client that was shown the mask, and sends it back, has not asked for more for the group.
    const echoesMask = this.#mapping === "none" && !((mode ^ stat.mode) & GROUP_BITS);
    const acl = withMode(
      before,
      echoesMask ? mode & ~GROUP_BITS | shownMode(before) & GROUP_BITS : mode,
    );
    writePosix(folder, name, POSIX_ACCESS, acl);
    if ((mode ^ stat.mode) & SPECIAL_BITS) {
      folder.setMode(name, mode & SPECIAL_BITS | statMode(acl));
    }
  }
}
