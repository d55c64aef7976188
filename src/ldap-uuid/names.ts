import type { Directory } from "./directory.ts";

/** The host's accounts: the part of a directory that knows nothing of UUIDs. */
export type Names = Pick<Directory, "byId" | "byName" | "groupsOf">;
