/** Whom an entry is about, and who asks for access. All three models share these. */

/** A user or a group of the host. */
export interface Numbered {
  kind: "user" | "group";
  id: number;
}

/** Whoever owns the item, its group, or anyone at all. */
export interface Role {
  kind: "owner" | "owningGroup" | "everyone";
}

export const ROLES: readonly Role["kind"][] = ["owner", "owningGroup", "everyone"];

/** An NFSv4 name that has not been turned into an id, such as `bob@example.com`. */
export interface Named {
  kind: "userName" | "groupName";
  name: string;
}

export type Subject = Numbered | Role | Named;

/** A user with all of their groups. */
export interface Credentials {
  uid: number;
  groups: readonly number[];
}

export interface Ownership {
  uid: number;
  gid: number;
}

export function isNumbered(subject: Subject): subject is Numbered {
  return "id" in subject;
}

export function isNamed(subject: Subject): subject is Named {
  return "name" in subject;
}

/** Text that is the same for the same subject, such as `user:1000`. */
export function subjectKey(subject: Subject): string {
  if (isNumbered(subject)) return `${subject.kind}:${subject.id}`;
  return isNamed(subject) ? `${subject.kind}:${subject.name}` : subject.kind;
}

/** Whether an entry about `subject` applies to this user, on an item with this owner and group. */
export function applies(subject: Subject, who: Credentials, item: Ownership): boolean {
  switch (subject.kind) {
    case "user":
      return subject.id === who.uid;
    case "group":
      return who.groups.includes(subject.id);
    case "owner":
      return item.uid === who.uid;
    case "owningGroup":
      return who.groups.includes(item.gid);
    default:
      return subject.kind === "everyone";
  }
}

/** How far to shift a mode to reach the three bits that apply to this user. */
export function classShift(who: Credentials, item: Ownership): number {
  return who.uid === item.uid ? 6 : who.groups.includes(item.gid) ? 3 : 0;
}
