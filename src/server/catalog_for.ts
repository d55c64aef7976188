import type { CatalogAddress } from "../cnid/address.ts";
import type { ServedVolume } from "../config/mod.ts";
import { folderKey } from "../state/catalog_key.ts";
import type { Owner } from "../state/mod.ts";
import { causeOf } from "./cause.ts";
import type { Core } from "./core.ts";

/** A volume's catalog, or the one in memory that stands in for it. */
export interface OpenedCatalog<T> {
  catalog: T;
  address: CatalogAddress;
  /** Set when the stand-in is used: the text that the user is shown, which may be empty. */
  readOnlyBecause?: string;
}

/**
 * Opens a volume's catalog, or else one in memory. It throws for a Time Machine volume: a Mac that
 * finds its backup read-only may start a new one.
 */
export async function catalogFor<T>(
  core: Core,
  volume: ServedVolume,
  open: (address: CatalogAddress) => Promise<T>,
  owner?: Owner,
): Promise<OpenedCatalog<T>> {
  let readOnlyBecause = "";
  try {
    const address = core.state.catalogAddress(core.config, volume, owner);
    return { catalog: await open(address), address };
  } catch (error) {
    const refused = volume.options["time machine"];
    // The start-up report has said that there is no state, and this user loses nothing by it.
    if (refused || !volume.readOnly || core.state.problem === null) {
      const outcome = refused ? "the Time Machine volume is refused" : "the volume is read-only";
      const fields = { volume: volume.name, cause: causeOf(error) };
      core.logs.of("cnid").write("error", `cannot open a catalog; ${outcome}`, fields);
      if (refused) throw new Error("its catalog cannot be opened");
      readOnlyBecause = `"${volume.name}" is read-only for now, because the server cannot open ` +
        "its catalog of file IDs. Please tell the administrator.";
    }
  }
  const address: CatalogAddress = { home: { kind: "memory" }, key: folderKey(volume.path) };
  return { catalog: await open(address), address, readOnlyBecause };
}
