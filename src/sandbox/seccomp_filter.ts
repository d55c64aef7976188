/** Compiles a list of system calls to the classic BPF program that seccomp runs. */
import { type Architecture, callNumber } from "./call_numbers.ts";

/** An argument's low 32 bits, under the mask, must be one of the values. */
interface Test {
  argument: number;
  mask?: number;
  values: readonly number[];
}

const AF_UNIX = 1, AF_INET = 2, AF_INET6 = 10, AF_NETLINK = 16;
const SOCK_STREAM = 1, SOCK_DGRAM = 2, SOCKET_TYPE = 0xf;
const IPPROTO_TCP = 6, IPPROTO_UDP = 17, NETLINK_ROUTE = 0;
const CLONE_THREAD = 0x10000, CLONE_NAMESPACES = 0x7e020000;
const PR_SET_NAME = 15, PR_GET_NAME = 16, PR_SET_VMA = 0x53564d41;
const TCGETS = 0x5401, FIONREAD = 0x541b, FIONBIO = 0x5421, FIOCLEX = 0x5451;
/** With this flag a send opens a connection, unseen by Landlock. */
const MSG_FASTOPEN = 0x20000000;

const INTERNET: Test = { argument: 0, values: [AF_INET, AF_INET6] };
const ofType = (...values: number[]): Test => ({ argument: 1, mask: SOCKET_TYPE, values });

/** What each `name:condition` of permissions.json asks of the arguments. */
const conditions = (pid: number): Readonly<Record<string, readonly Test[]>> => ({
  "clone:thread": [{ argument: 0, mask: CLONE_THREAD | CLONE_NAMESPACES, values: [CLONE_THREAD] }],
  "ioctl:descriptor": [{ argument: 1, values: [TCGETS, FIONREAD, FIONBIO, FIOCLEX] }],
  "prctl:name": [{ argument: 0, values: [PR_SET_NAME, PR_GET_NAME, PR_SET_VMA] }],
  "prlimit64:self": [{ argument: 0, values: [0] }],
  "tgkill:self": [{ argument: 0, values: [pid] }],
  "sendto:connected": [{ argument: 3, mask: MSG_FASTOPEN, values: [0] }],
  "sendmsg:connected": [{ argument: 2, mask: MSG_FASTOPEN, values: [0] }],
  "sendmmsg:connected": [{ argument: 3, mask: MSG_FASTOPEN, values: [0] }],
  "socket:unix": [{ argument: 0, values: [AF_UNIX] }],
  "socketpair:stream": [{ argument: 0, values: [AF_UNIX] }, ofType(SOCK_STREAM)],
  "socket:datagram": [INTERNET, ofType(SOCK_DGRAM), { argument: 2, values: [0, IPPROTO_UDP] }],
  "socket:internet": [INTERNET, ofType(SOCK_STREAM, SOCK_DGRAM), {
    argument: 2,
    values: [0, IPPROTO_TCP, IPPROTO_UDP],
  }],
  "socket:routes": [{ argument: 0, values: [AF_NETLINK] }, {
    argument: 2,
    values: [NETLINK_ROUTE],
  }],
});

const AUDIT_ARCH = { x86_64: 0xc000003e, aarch64: 0xc00000b7 } as const;

const LOAD = 0x20, AND = 0x54, IF_EQUAL = 0x15, IF_AT_LEAST = 0x35, RETURN = 0x06;
/** Offsets in `struct seccomp_data`. */
const NUMBER = 0, ARCH = 4, ARGUMENTS = 16;
const KILL = 0x80000000, ALLOW = 0x7fff0000, EPERM = 0x50001, ENOSYS = 0x50026;
/** From here on lie the calls that libraries try first and do without when told ENOSYS. */
const FIRST_RECENT_CALL = 424;

/** The operation, its operand, and how many instructions to skip when true and when false. */
type Instruction = readonly [code: number, operand: number, yes?: number, no?: number];

/** Allows the call if all tests pass, and else goes on after itself. */
function allowIf([test, ...rest]: readonly Test[]): Instruction[] {
  if (!test) return [[RETURN, ALLOW]];
  const then = allowIf(rest);
  const last = test.values.length - 1;
  return [
    [LOAD, ARGUMENTS + test.argument * 8],
    [AND, test.mask ?? 0xffffffff],
    ...test.values.map((value, at): Instruction => [
      IF_EQUAL,
      value,
      last - at,
      at === last ? then.length : 0,
    ]),
    ...then,
  ];
}

/** The program for a process with this pid, as `struct sock_filter`s. */
export function compileFilter(
  calls: readonly string[],
  pid: number,
  arch: Architecture = Deno.build.arch,
): Uint32Array<ArrayBuffer> {
  const known = conditions(pid);
  const conditional: Instruction[] = [], plain: Instruction[] = [];
  for (const [name, entries] of Map.groupBy(calls, (entry) => entry.split(":")[0])) {
    const number = callNumber(name, arch);
    if (number === undefined) continue;
    if (entries.includes(name)) {
      plain.push([IF_EQUAL, number, 0, 1], [RETURN, ALLOW]);
      continue;
    }
    const body = entries.flatMap((entry) => {
      if (!known[entry]) throw new Error(`permissions.json: there is no condition "${entry}"`);
      return allowIf(known[entry]);
    });
    conditional.push([IF_EQUAL, number, 0, body.length + 1], ...body, [RETURN, EPERM]);
  }
  const program: Instruction[] = [
    [LOAD, ARCH],
    [IF_EQUAL, AUDIT_ARCH[arch], 1, 0],
    [RETURN, KILL],
    [LOAD, NUMBER],
    // The kernel remembers the verdict on the plain calls, so only these first ones cost time.
    ...conditional,
    ...plain,
    [IF_AT_LEAST, FIRST_RECENT_CALL, 0, 1],
    [RETURN, ENOSYS],
    [RETURN, EPERM],
  ];
  return Uint32Array.from(
    program.flatMap(([code, operand, yes = 0, no = 0]) => [code | yes << 16 | no << 24, operand]),
  );
}
