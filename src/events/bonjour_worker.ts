// The mDNS responder. It runs in a worker that is made from this file's text, so it imports values
// from packages only. The library may throw from a timer or exit; here that ends the worker alone.
import { Buffer } from "node:buffer";
import process from "node:process";
import type { CiaoService, Responder } from "@homebridge/ciao";
import type { LogFields, LogLevel } from "../log/log.ts";
import type { Records, ServiceRecord } from "./announcement.ts";

/** What the worker tells its owner. `done` follows loading, and each `Records | null` it is sent. */
export type Report =
  | { done: true }
  | { failed: string }
  | { level: LogLevel; message: string; fields: LogFields };

const scope = self as unknown as {
  postMessage(report: Report): void;
  onmessage: (event: MessageEvent<Records | null>) => void;
};

function log(level: LogLevel, message: string, fields: LogFields): void {
  scope.postMessage({ level, message, fields });
}

function fail(error: unknown): void {
  scope.postMessage({ failed: error instanceof Error ? error.message : String(error) });
}

// The library reads the environment as it loads, and reports trouble on the console.
Object.defineProperty(process, "env", { value: {} });
process.exit = (): never => {
  throw new Error("the responder gave up");
};
console.log = console.warn = console.error = (text: unknown): void =>
  log("warn", "Bonjour has trouble", { cause: String(text).split("\n")[0] });

// deno-lint-ignore no-import-prefix no-unversioned-import -- a blob has no package.json to go by
const { getResponder } = await import("npm:@homebridge/ciao");

let responder: Responder | null = null;
let current: Records | null = null;
/** The instance name in use, which has a number when another host had ours. */
let instance = "";
const published = new Map<string, { service: CiaoService; record: ServiceRecord; name: string }>();
let work: Promise<void> = Promise.resolve();

const same = (first: unknown, second: unknown): boolean =>
  JSON.stringify(first) === JSON.stringify(second);

/** The library refuses port 0, which `_device-info` has, so the finished record is corrected. */
function usePortZero(service: CiaoService): void {
  const inner = service as unknown as { serviceRecords: { srv: { port: number } } };
  const rebuild = service.rebuildServiceRecords.bind(service);
  service.rebuildServiceRecords = () => {
    rebuild();
    inner.serviceRecords.srv.port = 0;
  };
}

async function publish(records: Records, record: ServiceRecord): Promise<void> {
  responder ??= getResponder();
  const service = responder.createService({
    name: instance,
    type: record.type,
    port: record.port || 1,
    txt: record.txt,
    // The library takes a second service on one host name for a clash, and would rename it.
    hostname: record === records.services[0] ? records.host : `${records.host}-${record.type[0]}`,
    restrictedAddresses: records.addresses.length > 0 ? records.addresses : undefined,
    disabledIpv6: !records.ipv6,
  });
  if (record.port === 0) usePortZero(service);
  // A TXT record without entries still needs one empty string.
  if (service.getTXT().length === 0) service.getTXT().push(Buffer.alloc(0));
  const entry = { service, record, name: instance };
  published.set(record.type, entry);
  service.on("name-change", (name) => {
    log("warn", "another host has this Bonjour name", { name: entry.name, instead: name });
    if (record.type !== records.services[0].type) return;
    // A Mac joins the three services by their name, so the others must follow.
    instance = entry.name = name;
    work = work.then(() => follow(current)).catch(fail);
  });
  await service.advertise();
  log("info", "announced by Bonjour", { name: entry.name, service: `_${record.type}._tcp` });
}

async function follow(records: Records | null): Promise<void> {
  const anew = !same({ ...current, services: null }, { ...records, services: null });
  current = records;
  if (anew) instance = records?.instance ?? "";
  const endings: Promise<void>[] = [];
  for (const [type, entry] of published) {
    const record = records?.services.find((wanted) => wanted.type === type);
    if (anew || record?.port !== entry.record.port || entry.name !== instance) {
      published.delete(type);
      endings.push(entry.service.destroy());
    } else if (!same(record.txt, entry.record.txt)) {
      entry.record = record;
      entry.service.updateTxt(record.txt);
    }
  }
  await Promise.all(endings);
  if (records === null) {
    await responder?.shutdown();
    responder = null;
    return;
  }
  for (const record of records.services) {
    if (!published.has(record.type)) await publish(records, record);
  }
}

scope.onmessage = ({ data }) => {
  work = work.then(() => follow(data)).catch(fail).then(() => scope.postMessage({ done: true }));
};
scope.postMessage({ done: true });
