// What a name in the file means, when it is not quite one in the table.
import { type Findings, quoted } from "./finding.ts";
import { editDistance, nearest } from "./nearest.ts";
import { OLDER_NAMES, OPTIONS, works } from "./options.ts";
import type { Entry } from "./read_sections.ts";

const NAMES = [...OPTIONS.keys()];
const squeezed = (name: string): string => name.replace(/[\s_-]/g, "");
const BY_SQUEEZED_NAME = new Map(NAMES.map((name) => [squeezed(name), name]));

const ANY = /^[^#;]/;
const NO = /^["']?(n|f|0|off)/i;

/** Names from Samba and Netatalk 2: ours for each, and the values with which it restricts access. */
const FOREIGN_NAMES: ReadonlyMap<string, readonly [string, RegExp?]> = new Map([
  ["allow", ["valid users", ANY]],
  ["allow hosts", ["hosts allow", ANY]],
  ["allowed hosts", ["hosts allow", ANY]],
  ["allowed users", ["valid users", ANY]],
  ["create mask", ["file perm"]],
  ["denied hosts", ["hosts deny", ANY]],
  ["deny", ["invalid users", ANY]],
  ["deny hosts", ["hosts deny", ANY]],
  ["directory mask", ["directory perm"]],
  ["guest ok", ["valid users", NO]],
  ["interfaces", ["afp interfaces", ANY]],
  ["name", ["volume name"]],
  ["port", ["afp port"]],
  ["read list", ["rolist", ANY]],
  ["users", ["valid users", ANY]],
  ["veto", ["veto files", ANY]],
  ["writable", ["read only", NO]],
  ["write list", ["rwlist", ANY]],
  ["writeable", ["read only", NO]],
]);

function isSlipForRestriction(name: string, meant: string): boolean {
  const row = OPTIONS.get(meant);
  const slips = editDistance(name.slice(0, 40), meant);
  return works(row) && row.restricts === true && slips <= (meant.length > 6 ? 2 : 1);
}

/** The option that a line sets, or null after reporting that there is none. */
export function optionName(entry: Entry, findings: Findings): string | null {
  const { name, raw } = entry;
  if (OPTIONS.has(name)) return name;
  const older = OLDER_NAMES.get(name);
  if (older) return older;
  const respaced = BY_SQUEEZED_NAME.get(squeezed(name));
  if (respaced) {
    findings.add("warning", entry, `${quoted(name)} is read as "${respaced}"; Netatalk ignores it`);
    return respaced;
  }
  const [meant, restrictive] = FOREIGN_NAMES.get(name) ?? [nearest(name, NAMES)];
  const unknown = `unknown option ${quoted(name)}; the nearest is "${meant}"`;
  if (restrictive?.test(raw) ?? (ANY.test(raw) && isSlipForRestriction(name, meant))) {
    findings.add("error", entry, `${unknown}, which restricts access: correct or remove the line`);
  } else findings.add("warning", entry, unknown);
  return null;
}
