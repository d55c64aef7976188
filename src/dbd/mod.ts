/**
 * Holds a catalog against its volume, and mends it: the work of `afpd dbd`.
 *
 * @module
 */
export { type Admin, openAdmin } from "./admin.ts";
export { chooseVolumes } from "./choose_volumes.ts";
export { type Action, examine, isSound, type Outcome } from "./examine.ts";
export { openAsAdministrator } from "./open_volume.ts";
export { ProgressBar } from "./progress_bar.ts";
