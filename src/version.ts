import manifest from "../package.json" with { type: "json" };

/** The version of afpd. */
export const VERSION: string = manifest.version;
