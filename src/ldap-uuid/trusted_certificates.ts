import { readIfGranted } from "./read_if_granted.ts";

const CLIENT_CONFIGS = ["/etc/ldap/ldap.conf", "/etc/openldap/ldap.conf"];
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/cert.pem",
];

function certificatesIn(path: string): string[] | null {
  return readIfGranted(path)?.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ??
    null;
}

/**
 * The certificates that a server's own must lead to: those in `file`, else in the file that
 * OpenLDAP's clients are told to trust, else the system's. Undefined stands for Deno's own list.
 */
export function trustedCertificates(file: string): string[] | undefined {
  const chosen = file ||
    CLIENT_CONFIGS.map((path) => readIfGranted(path)?.match(/^\s*TLS_CACERT\s+(.*\S)/mi)?.[1])
      .find(Boolean);
  if (!chosen) return SYSTEM_BUNDLES.values().map(certificatesIn).find(Boolean) ?? undefined;
  const certificates = certificatesIn(chosen);
  if (!certificates) throw new Error(`no certificate can be read from ${JSON.stringify(chosen)}`);
  return certificates;
}
