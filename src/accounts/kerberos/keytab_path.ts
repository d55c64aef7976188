import type { GlobalOptions } from "../../config/mod.ts";

const DEFAULT_KEYTAB = "/etc/krb5.keytab";

export function keytabPath(global: GlobalOptions): string {
  return global["k5 keytab"].replace(/^(WR)?FILE:/, "") || DEFAULT_KEYTAB;
}
