/** Beginning a GSS-API context with the user's credentials cache. `service` is `SERVICE@HOST`. */
import { words } from "../../accounts/c_memory.ts";
import { Gss } from "../../accounts/kerberos/gss.ts";
import type { Initiator } from "./conversation.ts";

/** What is used of the `kerberos` package. Its tokens are in base 64. */
interface KerberosPackage {
  GSS_MECH_OID_KRB5: number;
  initializeClient(service: string, options: { mechOID: number; flags: number }): Promise<{
    contextComplete: boolean;
    step(challenge: string): Promise<string>;
    unwrap(challenge: string): Promise<string>;
  }>;
}

/** A name in a variable keeps the optional package out of the module graph. */
const PACKAGE = "kerberos";
const MUTUAL = 2;
const CONTINUE_NEEDED = 1;
const HOST_BASED_SERVICE = Uint8Array.fromHex("2a864886f71201020104");

/** Null when the package is not installed, as when there was nothing to build it against. */
export async function byPackage(service: string): Promise<Initiator | null> {
  const library: KerberosPackage | null = await import(PACKAGE)
    .then((loaded) => loaded.default, () => null);
  if (!library) return null;
  const options = { mechOID: library.GSS_MECH_OID_KRB5, flags: MUTUAL };
  const context = await library.initializeClient(service, options);
  return {
    token: Uint8Array.fromBase64(await context.step("")),
    async finish(reply) {
      if (reply.length > 0) await context.step(reply.toBase64());
      if (!context.contextComplete) throw new Error("the server did not prove itself");
    },
    unwrap: async (sealed) => Uint8Array.fromBase64(await context.unwrap(sealed.toBase64())),
  };
}

/** Through MIT's library itself. */
export function byLibrary(service: string): Initiator {
  const gss = new Gss(), { c, minor } = gss;
  const name = words(1), context = words(1), out = words(2);
  const text = gss.buffer(new TextEncoder().encode(service));
  gss.check(c.gss_import_name(minor, text, gss.buffer(HOST_BASED_SERVICE), name));
  const step = (input: Uint8Array): number => {
    const given = [minor, null, context, name[0], null, MUTUAL, 0, null] as const;
    return c.gss_init_sec_context(...given, gss.buffer(input), null, out, null, null);
  };
  gss.check(step(new Uint8Array()) & ~CONTINUE_NEEDED);
  return {
    token: gss.take(out),
    finish: (reply) => gss.check(step(reply)),
    unwrap(sealed) {
      gss.check(c.gss_unwrap(minor, context[0], gss.buffer(sealed), out, null, null));
      return gss.take(out);
    },
  };
}
