import type { Stat } from "../host/mod.ts";
import { kindOf } from "./kinds.ts";

/** An item, as far as its attributes need it. A search by name never asks for `stat`. */
export interface Subject {
  /** As the user sees it. */
  readonly name: string;
  readonly stat: Stat;
}

export type AttributeValue = string | bigint | Date | string[] | null;

type Getter = (subject: Subject) => AttributeValue;

/** The attributes that hold the name. In a query, `*` means any attribute. */
export const NAME_ATTRIBUTES: readonly string[] = [
  "kMDItemFSName",
  "kMDItemDisplayName",
  "_kMDItemFileName",
  "_kMDItemDisplayNameWithExtensions",
  "*",
  "**",
];

const name: Getter = (subject) => subject.name;
const size: Getter = ({ stat }) => BigInt(stat.size);
const modified: Getter = ({ stat }) => new Date(stat.modified);
const created: Getter = ({ stat }) => new Date(Math.min(stat.born || Infinity, stat.modified));
const kind = ({ name, stat }: Subject) => kindOf(name, stat.kind === "directory");

/** The attributes that an item has. */
export const ATTRIBUTES: ReadonlyMap<string, Getter> = new Map<string, Getter>([
  ...NAME_ATTRIBUTES.map((attribute) => [attribute, name] as const),
  ["kMDItemFSSize", size],
  ["kMDItemLogicalSize", size],
  ["kMDItemFSOwnerUserID", ({ stat }) => BigInt(stat.uid)],
  ["kMDItemFSOwnerGroupID", ({ stat }) => BigInt(stat.gid)],
  ["kMDItemFSContentChangeDate", modified],
  ["kMDItemContentModificationDate", modified],
  ["kMDItemFSCreationDate", created],
  ["kMDItemContentCreationDate", created],
  ["kMDItemFSInvisible", (subject) => BigInt(subject.name.startsWith("."))],
  ["kMDItemContentType", (subject) => kind(subject).types[0]],
  ["kMDItemContentTypeTree", (subject) => [...kind(subject).types]],
  ["_kMDItemGroupId", (subject) => BigInt(kind(subject).group)],
]);
