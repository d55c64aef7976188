import { inert, option } from "../option.ts";
import { choice, choices, flag, integer, list, text } from "../value_type.ts";
import { endpoint, endpoints, logLevels } from "../values.ts";

const EVENTS = ["fmod", "fdel", "ddel", "fcre", "dcre", "fmov", "dmov", "login", "logout"] as const;

const BY_NAME = "Spotlight searches by name, with no indexer";
const USE_STATUS = "`afpd status` shows the sessions, to the administrator only";

/** Logs and metrics. */
// deno-fmt-ignore
export const LOG_OPTIONS = {
  "log file": option("G", text("file"), "",
    "Where the log goes: a file, or `syslog`.", { derived: "standard error" }),
  "log level": option("G", logLevels, "default:note",
    "How much is logged: `error`, `warn`, `note`, `info` or `debug`, for `default` or for one part such as `cnid` or `uams`."),
  "log format": option("G", choice(["text", "json"]), "text",
    "The form of each log line."),
  "log microseconds": option("G", flag, "yes",
    "Gives times in the log a fraction of a second."),
  "metrics listen": option("G", endpoint, "",
    "Serves Prometheus metrics over HTTP at this address."),
  "afpstats": inert("G", USE_STATUS),
  "afpstats group": inert("G", USE_STATUS),
};

/** Filesystem change events. */
// deno-fmt-ignore
export const EVENT_OPTIONS = {
  "fce listener": option("G", endpoints, "",
    "Where events are sent by UDP; the port defaults to 12250. Each such line adds to the list.",
    { repeats: true }),
  "fce version": option("G", integer(1, 2), "1",
    "The packet format. Version 2 adds the user, the process and where a moved item came from."),
  "fce events": option("G", choices(EVENTS), EVENTS.join(" "),
    "The events to send.", { derived: "all of them" }),
  "fce coalesce": option("G", choices(["create", "delete"], { all: true }), "",
    "Sends one event for a folder that is created or deleted with its contents."),
  "fce holdfmod": option("G", integer(0, 86400, "seconds"), "60",
    "How long a file must stay unchanged before `fmod` is sent."),
  "fce sendwait": option("G", integer(0, 999, "milliseconds"), "0",
    "The pause between packets."),
  "fce ignore names": option("G", list("name,name", (name) => [name], /[,/]/), ".DS_Store",
    "File names that cause no events."),
  "fce ignore directories": option("G", list("folder,folder", (path) => [path], /,/), "",
    "Folders, by full path, in which nothing causes events."),
  "fce notify script": option("G", text("file"), "",
    "A program that is run for each event."),
};

/** Searching. */
// deno-fmt-ignore
export const SEARCH_OPTIONS = {
  "spotlight": option("G/V", flag, "yes",
    "Lets Finder search the volume by name."),
  "search db": option("V", flag, "no",
    "Answers the name searches of classic clients from the catalog, without walking the volume."),
  "sparql results limit": option("G", integer(0, 1 << 30), "0",
    "The most results of one Spotlight search. 0 means 10,000."),
  "spotlight attributes": option("G", list("list of attributes", (name) => [name]), "",
    "The only attributes that a search may test.", { derived: "all" }),
  "spotlight expr": option("G", flag, "yes",
    "Allows searches that combine several tests."),
  "spotlight backend": inert("G/V", BY_NAME),
  "dbus daemon": inert("G", BY_NAME),
  "start dbus": inert("G", BY_NAME),
  "start tracker": inert("G", BY_NAME),
};
