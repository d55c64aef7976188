/** Whether a user holds a Mac's rights on an item, under either model. */
import { Right } from "./darwin.ts";
import { rightsOfBits } from "./darwin_of_posix.ts";
import { type Nfs4Entry, nfs4Verdict } from "./nfs4.ts";
import { darwinRightsOf } from "./nfs4_mapping.ts";
import { type PosixAcl, posixGrants } from "./posix.ts";
import type { Credentials, Ownership } from "./subject.ts";

/** An item with the ACL that guards it. */
export interface Guarded extends Ownership {
  isFolder: boolean;
  isSticky: boolean;
  acl: PosixAcl | Nfs4Entry[];
}

const FOR_ANYONE = Right.ReadAttributes | Right.ReadSecurity | Right.Synchronize;
const FOR_OWNER = FOR_ANYONE | Right.WriteSecurity | Right.WriteAttributes;

/** Sets of rights, of which one must hold a request whole; and what an entry denies outright. */
function standing(item: Guarded, who: Credentials): { held: number[]; denied: number } {
  const { acl, isFolder } = item, owns = who.uid === item.uid;
  if (Array.isArray(acl)) {
    const { allowed, denied } = nfs4Verdict(acl, who, item);
    const held = darwinRightsOf(allowed) | (owns ? FOR_OWNER : Right.Synchronize);
    return { held: [held], denied: darwinRightsOf(denied) };
  }
  const always = owns ? FOR_OWNER | Right.WriteXattrs | Right.TakeOwnership : FOR_ANYONE;
  const held = posixGrants(acl, who, item).map((bits) => always | rightsOfBits(bits, isFolder));
  return { held, denied: 0 };
}

/** The right to delete comes from the item or from its folder. */
function mayDelete(item: Guarded, folder: Guarded, who: Credentials): boolean {
  const own = standing(item, who), above = standing(folder, who);
  const folderGives = (rights: number) => above.held.some((held) => (held & rights) === rights);
  if (own.held[0] & Right.Delete) return true;
  if (own.denied & Right.Delete || above.denied & Right.DeleteChild) return false;
  if (folder.isSticky && who.uid !== item.uid && who.uid !== folder.uid) return false;
  return folderGives(Right.DeleteChild | Right.Execute) ||
    folderGives(Right.WriteData | Right.Execute);
}

/** `folder` is the one that the item lies in. Without one, the item cannot be deleted. */
export function permits(
  item: Guarded,
  folder: Guarded | null,
  who: Credentials,
  rights: number,
): boolean {
  if (rights & Right.Delete && !folder) return false;
  if (who.uid === 0) return true;
  if (rights & Right.Delete && !mayDelete(item, folder!, who)) return false;
  const rest = rights & ~Right.Delete & ~(item.isFolder ? 0 : Right.DeleteChild);
  return standing(item, who).held.some((held) => (held & rest) === rest);
}
