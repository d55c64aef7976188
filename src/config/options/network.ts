import { inert, option } from "../option.ts";
import { flag, integer, list, text } from "../value_type.ts";
import { endpoint, endpoints, port, shortText } from "../values.ts";

const NO_APPLETALK = "afpd speaks AFP over TCP only, not over AppleTalk";
const ONE_ICON = "afpd has one icon of its own, and none of Netatalk's artwork";
const NO_SPLICE = "written data always passes through the session's buffer";

/** How the server is reached, and what it says of itself. */
// deno-fmt-ignore
export const NETWORK_OPTIONS = {
  "afp listen": option("G", endpoints, "",
    "The addresses to listen on and to announce.", { restricts: true, derived: "all addresses" }),
  "afp interfaces": option("G", list("list of names", (name) => [name]), "",
    "Listens on the addresses of these network interfaces.", { restricts: true }),
  "afp port": option("G", port, "548",
    "The TCP port. 0 picks a free one. Unset, it is 10548 where 548 may not be bound."),
  "hostname": option("G", text("name"), "",
    "The host's name, for `$h` and as the key of the server signature.",
    { derived: "the host's name, up to its first dot" }),
  "server name": option("G", text("name"), "",
    "The name that Macs show.", { derived: "`hostname`" }),
  "fqdn": option("G", endpoint, "",
    "The DNS name announced to clients, and the host part of the Kerberos principal."),
  "signature": option("G", shortText(16), "",
    "What clients recognise this server by at any address. Give servers that share volumes the same one.",
    { derived: "random, kept in the state folder" }),
  "zeroconf": option("G", flag, "yes",
    "Announces the server and its Time Machine volumes by Bonjour."),
  "mimic model": option("G", text("model"), "",
    "The Mac whose icon Finder shows for the server, such as `RackMac` or `TimeCapsule`."),
  "advertise ssh": option("G", flag, "no",
    "Tells Mac OS X 10.2 to 10.4 that it may tunnel through SSH to `fqdn`."),
  "max connections": option("G", integer(1, 65535), "200",
    "The most sessions at one time."),
  "server quantum": option("G", integer(32000, 32 << 20, "bytes"), "1048576",
    "The most data in one read or write request."),
  "tickleval": option("G", integer(1, 3600, "seconds"), "30",
    "The time between keep-alive packets."),
  "timeout": option("G", integer(1, 10000), "4",
    "Closes a connection that has been silent for this many `tickleval` periods."),
  "sleep time": option("G", integer(0, 8760, "hours"), "10",
    "How long the session of a sleeping Mac is kept."),
  "disconnect time": option("G", integer(0, 8760, "hours"), "24",
    "How long a session that lost its connection waits for the Mac to come back."),
  "client polling": option("G", flag, "no",
    "Makes clients poll for changes, in place of being notified."),
  "tcprcvbuf": option("G", integer(0, 1 << 30, "bytes"), "0",
    "The socket's receive buffer. 0 leaves it to the kernel."),
  "tcpsndbuf": option("G", integer(0, 1 << 30, "bytes"), "0",
    "The socket's send buffer. 0 leaves it to the kernel."),
  "use sendfile": option("G", flag, "yes",
    "Sends file data without copying it, in system mode."),
  "dsireadbuf": inert("G", "the receive buffer follows `server quantum`"),
  "recvfile": inert("G", NO_SPLICE),
  "splice size": inert("G", NO_SPLICE),
  "keep sessions": inert("G", "sessions end with the server; a reload keeps them"),
  "legacy icon": inert("G/V", ONE_ICON),
  "icon": inert("G", ONE_ICON),
  "appletalk": inert("G", NO_APPLETALK, "warning"),
  "ddp address": inert("G", NO_APPLETALK),
  "ddp zone": inert("G", NO_APPLETALK),
};
