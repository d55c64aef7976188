import type { Workload } from "../workload.ts";
import { clients } from "./clients.ts";
import { catalogGrowth, folderGrowth } from "./growth.ts";
import { largeFiles } from "./large_files.ts";
import { listing } from "./listing.ts";
import { login } from "./login.ts";
import { memory } from "./memory.ts";
import { lantest, speedtest } from "./netatalk_tools.ts";
import { smallFiles } from "./small_files.ts";

/** Every workload, in the order that they run. */
export const WORKLOADS: readonly Workload[] = [
  smallFiles,
  lantest,
  largeFiles,
  speedtest,
  listing,
  login,
  clients,
  memory,
  folderGrowth,
  catalogGrowth,
];
