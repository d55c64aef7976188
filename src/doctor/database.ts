import type { Config } from "../config/mod.ts";
import { SILENT_LOG } from "../log/log.ts";
import { causeOf } from "../server/cause.ts";
import { mysqlHome } from "../state/state.ts";
import { failure, fine, type Observation } from "./observation.ts";

/** Whether the database of `cnid scheme = mysql` lets afpd in. */
export async function examineDatabase(config: Config, system: boolean): Promise<Observation[]> {
  if (![...config.volumes, config.homes].some((it) => it?.options["cnid scheme"] === "mysql")) {
    return [];
  }
  if (!system) {
    return [failure('"cnid scheme = mysql" needs system mode', "run on Linux with deno run -A")];
  }
  const { MysqlServer } = await import("../cnid/mysql/server.ts");
  try {
    const home = mysqlHome(config);
    const server = new MysqlServer(home, SILENT_LOG);
    await server.use((query) => query("SELECT 1")).finally(() => server.close());
    return [fine(`the database ${home.database} answers`)];
  } catch (error) {
    const remedy =
      'check the "cnid mysql" options, and that the database runs and has that account';
    return [failure(causeOf(error), remedy)];
  }
}
