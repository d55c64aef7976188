import { printable } from "../log/format.ts";
import { formatEndpoint } from "../server/endpoint.ts";
import type { Feature } from "../server/engine.ts";
import type { Server } from "../server/server.ts";
import { VERSION } from "../version.ts";

/** What the server prints once it is ready: where it listens, and what is on and off. */
export function startReport(server: Server, features: Feature[], invitation?: string): string {
  const width = Math.max(...features.map(({ name }) => name.length));
  return [
    `afpd ${VERSION}, ${server.mode} mode`,
    ...features.map(({ name, on, detail }) =>
      `  ${on ? "on " : "off"}  ${name.padEnd(width)}  ${detail}`
    ),
    ...server.listening.map((at) => `Listening on ${formatEndpoint(at)}`),
    ...invitation ? ["In Finder, choose Go > Connect to Server, and enter:", invitation] : [],
    "Ready",
  ].map(printable).join("\n");
}
