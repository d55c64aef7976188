import { type Config, configuredVolumes } from "../config/mod.ts";
import { causeOf } from "../server/cause.ts";
import { examineDatabase } from "./database.ts";
import { examineKeytab } from "./keytab.ts";
import { examineLdap } from "./ldap.ts";
import { examineLogins } from "./logins.ts";
import { failure, type Observation, type Topic } from "./observation.ts";
import { examineSandbox, hasSystemMode } from "./sandbox.ts";
import { examineFiles } from "./server_files.ts";
import { examineHomes, examineVolume } from "./volume.ts";

type Examination = () => Observation[] | Promise<Observation[]>;

async function topic(title: string, examine: Examination): Promise<Topic> {
  try {
    return { title, observations: await examine() };
  } catch (error) {
    const remedy = "run afpd doctor as the user who runs the server, with the same Deno flags";
    return { title, observations: [failure(`cannot be checked: ${causeOf(error)}`, remedy)] };
  }
}

/**
 * Looks at all that the configuration relies on, as the server would if this process were it. It
 * changes nothing, and connects only to the LDAP and database servers that are configured.
 */
export async function examineHost(config: Config, state: string | null): Promise<Topic[]> {
  const { global } = config;
  const system = hasSystemMode();
  const host = system
    ? (await import("../host/libc_host.ts")).openLibcHost()
    : (await import("../host/deno_host.ts")).denoHost();
  const topics = await Promise.all([
    topic("Sandbox", () => examineSandbox(system)),
    topic("Server files", () => examineFiles(config, state)),
    topic("Logins", () => examineLogins(global, system)),
    topic("Kerberos", () => examineKeytab(global, system)),
    topic("LDAP", () => examineLdap(global)),
    topic("Database", () => examineDatabase(config, system)),
    ...configuredVolumes(config).map((volume) =>
      topic(`Volume ${volume.name}`, () => examineVolume(volume, global, host))
    ),
    topic("Homes", () => examineHomes(config.homes)),
  ]);
  return topics.filter(({ observations }) => observations.length > 0);
}
