import { resolve } from "node:path";
import { folderProblem, isWithin, realPath } from "../config/files.ts";
import { type Config, configuredVolumes, type ServedVolume, volumesFor } from "../config/mod.ts";
import { nameKey } from "../config/read_sections.ts";

const LOCAL_CLIENT = { address: "127.0.0.1", port: 0 };

async function printed(program: string, ...args: string[]): Promise<string> {
  const { stdout } = await new Deno.Command(program, { args }).output();
  return new TextDecoder().decode(stdout).trim();
}

/** The volumes of one user, whatever the lists of users and hosts say. */
async function volumesOf(config: Config, user: string): Promise<ServedVolume[]> {
  const [name, , uid, gid, gecos, home] = (await printed("getent", "passwd", "--", user)).split(
    ":",
  );
  if (home === undefined) throw new Error(`there is no user "${user}"`);
  const account = {
    name,
    uid: Number(uid),
    gid: Number(gid),
    groups: [Number(gid)],
    groupNames: [await printed("id", "-gn", "--", name)],
    home,
    fullName: gecos.split(",")[0],
    guest: false,
  };
  const lists = { "valid users": [], "invalid users": [], "hosts allow": [], "hosts deny": [] };
  const open = <S extends Config["volumes"][0]>(section: S): S => (
    { ...section, options: { ...section.options, ...lists } }
  );
  const homes = config.homes && open(config.homes);
  return volumesFor({ ...config, volumes: config.volumes.map(open), homes }, account, LOCAL_CLIENT);
}

/** The volumes that these names or paths mean; with none, all that have a lasting catalog. */
export async function chooseVolumes(
  config: Config,
  wanted: readonly string[],
  user: string | undefined,
): Promise<ServedVolume[]> {
  const all: ServedVolume[] = user === undefined
    ? configuredVolumes(config).filter(({ perUser }) => !perUser)
    : await volumesOf(config, user);
  const lasts = ({ options }: ServedVolume): boolean => options["cnid scheme"] !== "last";
  const advice = user === undefined ? "; a volume that differs by user needs -u USER" : "";
  if (wanted.length === 0) {
    if (!all.some(lasts)) throw new Error(`no volume has a catalog${advice}`);
    return all.filter(lasts);
  }
  return wanted.map((text) => {
    const path = realPath(resolve(text));
    const volume = all.find(({ name }) => nameKey(name) === nameKey(text)) ??
      all.find((volume) => folderProblem(path) === null && isWithin(path, volume.path));
    if (!volume) throw new Error(`"${text}" is not the name or the folder of a volume${advice}`);
    if (lasts(volume)) return volume;
    throw new Error(`"${volume.name}" has no catalog: its cnid scheme is last`);
  });
}
