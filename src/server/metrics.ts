/** Prometheus metrics: their text, and the one HTTP exchange that fetches it. */
import { VERSION } from "../version.ts";
import { type Connection, writeAll } from "./connection.ts";
import { PRESENCES } from "./dsi/liveness.ts";
import type { SessionTable } from "./session_table.ts";

const MAX_REQUEST = 8192;
const EXCHANGE_MS = 5000;
const MAX_EXCHANGES = 16;

/** The connections being served, oldest first. */
const exchanges = new Set<Connection>();

/** What the part that serves connections before login has counted. */
export interface GateCounts {
  accepted: number;
  waiting: number;
  evicted: number;
  failedLogins: number;
}

export interface MetricsFacts {
  /** Unix milliseconds. */
  since: number;
  sessions: Pick<SessionTable, "seats" | "counts" | "traffic">;
  gate: GateCounts;
  /** By role. */
  restarts: Readonly<Record<string, number>>;
}

/** Values by their label set, such as `{state="active"}`. */
type Samples = number | [labels: string, value: number][];

export function metricsText({ since, sessions, gate, restarts }: MetricsFacts): string {
  const { seats, counts, traffic } = sessions;
  const rows: [name: string, help: string, samples: Samples][] = [
    ["build_info", "The version that runs.", [[`{version="${VERSION}"}`, 1]]],
    ["start_time_seconds", "When the server started, in Unix time.", since / 1000],
    [
      "sessions",
      "Sessions, by state.",
      PRESENCES.map((state) => [
        `{state="${state}"}`,
        seats.filter((seat) => seat.presence === state).length,
      ]),
    ],
    ["connections_waiting", "Connections that have not logged in.", gate.waiting],
    ["connections_total", "Connections accepted.", gate.accepted],
    ["connections_evicted_total", "Connections closed before login to make room.", gate.evicted],
    ["logins_total", "Sessions started.", counts.logins],
    ["login_failures_total", "Logins that failed.", gate.failedLogins],
    ["login_refusals_total", "Logins refused at max connections.", counts.refusals],
    ["reconnects_total", "Sessions resumed over a new connection.", counts.reconnects],
    ["requests_total", "AFP requests after login.", traffic.requests],
    ["received_bytes_total", "Bytes of AFP requests.", traffic.received],
    ["sent_bytes_total", "Bytes of AFP replies.", traffic.sent],
    [
      "role_restarts_total",
      "Roles that died and were started again.",
      Object.entries(restarts).map(([role, count]) => [`{role="${role}"}`, count]),
    ],
  ];
  return rows.flatMap(([name, help, samples]) => [
    `# HELP afpd_${name} ${help}\n`,
    `# TYPE afpd_${name} ${name.endsWith("_total") ? "counter" : "gauge"}\n`,
    ...(typeof samples === "number" ? [["", samples]] : samples)
      .map(([labels, value]) => `afpd_${name}${labels} ${value}\n`),
  ]).join("");
}

/** Answers one HTTP request, in a bounded time, and closes the connection. */
export function serveMetrics(connection: Connection, text: () => Promise<string>): void {
  if (exchanges.size >= MAX_EXCHANGES) exchanges.values().next().value!.close();
  exchanges.add(connection);
  const timer = setTimeout(() => connection.close(), EXCHANGE_MS);
  exchange(connection, text).catch(() => {}).finally(() => {
    clearTimeout(timer);
    exchanges.delete(connection);
    connection.close();
  });
}

async function exchange(connection: Connection, text: () => Promise<string>): Promise<void> {
  const buffer = new Uint8Array(MAX_REQUEST);
  let head = "";
  for (let length = 0; !/\r?\n\r?\n/.test(head);) {
    const count = length < MAX_REQUEST ? await connection.read(buffer.subarray(length)) : null;
    if (count === null) return;
    head = new TextDecoder().decode(buffer.subarray(0, length += count));
  }
  const [status, body] = /^GET \/metrics[ ?]/.test(head)
    ? ["200 OK", await text()]
    : ["404 Not Found", "Only GET /metrics is served.\n"];
  const reply = `HTTP/1.1 ${status}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n` +
    `Content-Length: ${body.length}\r\nConnection: close\r\n\r\n${body}`;
  await writeAll(connection, new TextEncoder().encode(reply));
}
