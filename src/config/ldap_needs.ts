/** The options without which `ldap uri` is of no use. */
export const LDAP_NEEDS = [
  "ldap userbase",
  "ldap groupbase",
  "ldap name attr",
  "ldap group attr",
  "ldap uuid attr",
] as const;
