import { option } from "../option.ts";
import { choice, flag, integer, text } from "../value_type.ts";
import { ldapUris } from "../values.ts";

const scope = choice(["base", "one", "sub"]);

/** The directory that gives users and groups their UUIDs. */
// deno-fmt-ignore
export const LDAP_OPTIONS = {
  "ldap uri": option("G", ldapUris, "",
    "The directory servers, tried in turn. Without one, UUIDs are made from uids and gids."),
  "ldap starttls": option("G", flag, "no",
    "Upgrades `ldap://` connections with StartTLS, and fails where that does."),
  "ldap ca file": option("G", text("file"), "",
    "The certificates, in PEM, that the servers' own must lead to.",
    { derived: "`TLS_CACERT` of ldap.conf, else the system's" }),
  "ldap timeout": option("G", integer(1, 300, "seconds"), "5",
    "How long a server may take to answer."),
  "ldap auth method": option("G", choice(["none", "simple"]), "none",
    "How to bind: anonymously, or as `ldap auth dn`."),
  "ldap auth dn": option("G", text("DN"), "", "The account to bind as."),
  "ldap auth pw": option("G", text("password"), "", "Its password.", { secret: true }),
  "ldap userbase": option("G", text("DN"), "", "Where users are searched for."),
  "ldap userscope": option("G", scope, "sub", "How deep that search goes."),
  "ldap user filter": option("G", text("filter"), "", "What a user's entry must match."),
  "ldap name attr": option("G", text("attribute"), "", "The attribute with a user's name."),
  "ldap uid attr": option("G", text("attribute"), "",
    "The attribute with a user's uid, for names that the host does not know."),
  "ldap groupbase": option("G", text("DN"), "", "Where groups are searched for."),
  "ldap groupscope": option("G", scope, "sub", "How deep that search goes."),
  "ldap group filter": option("G", text("filter"), "", "What a group's entry must match."),
  "ldap group attr": option("G", text("attribute"), "", "The attribute with a group's name."),
  "ldap uuid attr": option("G", text("attribute"), "", "The attribute with the UUID."),
  "ldap uuid encoding": option("G", choice(["string", "ms-guid"]), "string",
    "Whether the UUID is text, or Active Directory's binary `objectGUID`."),
  "ldap uuid string": option("G", text("mask"), "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx",
    "The layout of a UUID that is text, with an `x` for each digit."),
};
