// Reads the rules that PAM would apply. No module is run.
import { existsSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { chooseService, rulesOf } from "../accounts/system/pam.ts";
import { failure, fine, type Observation, warning } from "./observation.ts";

const INSTALL = "copy afpd's packaging/pam/afpd to /etc/pam.d/afpd";
const MODULE_FOLDERS = ["/lib", "/lib64", "/usr/lib", "/usr/lib64"].flatMap((folder) => [
  join(folder, "security"),
  join(folder, `${Deno.build.arch}-linux-gnu`, "security"),
]);
/** A rule with a dash before it may lack its module. */
const RULE = /^(auth|account|session|password)\s+(\[[^\]]*\]|\S+)\s+(\S+)/i;
const INCLUDE = /^(?:@include|-?\w+\s+(?:include|substack))\s+(\S+)/i;

function hasLibrary(): boolean {
  try {
    Deno.dlopen("libpam.so.0", {}).close();
    return true;
  } catch {
    return false;
  }
}

function hasModule(module: string): boolean {
  return (isAbsolute(module) ? [module] : MODULE_FOLDERS.map((folder) => join(folder, module)))
    .some(existsSync);
}

/** What is missing from a service's rules, and from those that it includes. */
function gaps(service: string, seen = new Set([service])): Observation[] {
  return (rulesOf(service) ?? []).flatMap((line) => {
    const included = line.trim().match(INCLUDE)?.[1];
    if (included) {
      if (seen.has(included)) return [];
      if (rulesOf(included)) return gaps(included, seen.add(included));
      if (existsSync(included)) return [];
      const text = `the PAM file ${service} includes ${included}, which does not exist`;
      return [failure(text, "include this host's common rules, as its file for sshd does")];
    }
    const [, , control, module] = line.trim().match(RULE) ?? [];
    if (!module || hasModule(module)) return [];
    const report = /^requi/i.test(control) ? failure : warning;
    const text = `the PAM file ${service} names ${module}, which is not installed`;
    return [report(text, "install the module, or remove its line")];
  });
}

/** Which PAM service checks passwords, and whether all that it names is there. */
export function examinePam(): Observation[] {
  const fallback = "so passwords are checked against /etc/shadow alone";
  if (!hasLibrary()) return [warning(`libpam is not installed, ${fallback}`, "install libpam")];
  const service = chooseService();
  if (!service) return [warning(`PAM has no service afpd, ${fallback}`, INSTALL)];
  if (rulesOf(service.name)) return [fine(service.description), ...gaps(service.name)];
  return [warning(service.description, INSTALL), ...gaps("other")];
}
