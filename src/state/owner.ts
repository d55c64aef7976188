/** The account of the catalog role. */
export interface Owner {
  uid: number;
  gid: number;
}
