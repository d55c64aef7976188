/** Who a session acts for. It is plain data, so that it can pass between roles. */
export interface Account {
  name: string;
  uid: number;
  gid: number;
  /** Every group of the user, the primary one first. */
  groups: number[];
  /** The names of `groups`, in the same order; empty text for a group that has none. */
  groupNames: string[];
  home: string;
  /** The GECOS field up to its first comma. */
  fullName: string;
  guest: boolean;
}
