// The seccomp programs of both architectures, run here by an interpreter, against the kernel's headers.
import assert from "node:assert/strict";
import { CALL_NUMBERS } from "../../src/sandbox/call_numbers.ts";
import { callsOf, grantsOf, ROLES } from "../../src/sandbox/policy.ts";
import { compileFilter } from "../../src/sandbox/seccomp_filter.ts";
import { testNeeding } from "../support/needs.ts";
import { run } from "../support/run.ts";

const ARCHITECTURES = { x86_64: 0xc000003e, aarch64: 0xc00000b7 };
const VERDICTS = { 0x7fff0000: "allow", 0x80000000: "kill", 0x50001: "EPERM", 0x50026: "ENOSYS" };
const PID = 1234;

function verdict(program, audit, number, args = []) {
  const data = [number, audit, 0, 0, ...[0, 1, 2, 3, 4, 5].flatMap((at) => [args[at] ?? 0, 0])];
  for (let at = 0, value = 0; at < program.length; at += 2) {
    const code = program[at] & 0xffff, operand = program[at + 1];
    const jump = (taken) => at += 2 * (program[at] >>> (taken ? 16 : 24) & 0xff);
    if (code === 0x20) value = data[operand / 4];
    else if (code === 0x54) value = (value & operand) >>> 0;
    else if (code === 0x15) jump(value === operand);
    else if (code === 0x35) jump(value >= operand);
    else if (code === 0x06) return VERDICTS[operand];
    else assert.fail(`unknown instruction ${code}`);
  }
  assert.fail("the program has no end");
}

testNeeding(["dpkg"], "the call numbers are those of the kernel's headers", async () => {
  const files = (await run("dpkg", ["-L", "linux-libc-dev"])).stdout.split("\n");
  const headers = [/x86.*\/asm\/unistd_64\.h$/, /\/asm-generic\/unistd\.h$/];
  let compared = 0;
  headers.forEach((pattern, column) => {
    const path = files.find((file) => pattern.test(file));
    // An arm64 host need not have the headers of x86-64.
    if (!path) return;
    const text = Deno.readTextFileSync(path).replace("3264_fstatat", "3264_newfstatat");
    const known = new Map(
      [...text.matchAll(/^#define __NR(?:3264)?_(\w+)\s+(\d+)/gm)].map((m) => [m[1], +m[2]]),
    );
    for (const [name, numbers] of Object.entries(CALL_NUMBERS)) {
      // Calls newer than the headers have one number everywhere.
      if (numbers[0] > Math.max(...known.values()) && numbers[0] < 512) {
        assert.equal(numbers[0], numbers[1]);
      } else assert.equal(numbers[column], known.get(name), name);
      compared++;
    }
  });
  assert.ok(compared > 200);
});

Object.entries(ARCHITECTURES).forEach(([arch, audit], column) => {
  const filterOf = (role, needs) => {
    const calls = callsOf(grantsOf(role, needs).callGroups);
    const program = compileFilter(calls, PID, arch);
    const ask = (name, ...args) => verdict(program, audit, CALL_NUMBERS[name][column], args);
    return { calls, program, ask };
  };

  Deno.test(`${arch}: each role's filter allows its list and nothing else`, () => {
    for (const role of ROLES) {
      const { calls, program } = filterOf(role, { write: ["/srv"] });
      const listed = (entries) => entries.map((entry) => CALL_NUMBERS[entry.split(":")[0]][column]);
      const always = listed(calls.filter((entry) => !entry.includes(":"))), ever = listed(calls);
      for (let number = 0; number < 600; number++) {
        const found = verdict(program, audit, number);
        if (always.includes(number)) assert.equal(found, "allow");
        else if (!ever.includes(number)) assert.equal(found, number < 424 ? "EPERM" : "ENOSYS");
        assert.equal(verdict(program, audit, number | 0x40000000), "ENOSYS", "x32");
        assert.equal(verdict(program, 0x40000003, number), "kill", "i386");
      }
    }
  });

  Deno.test(`${arch}: conditions look at the arguments`, () => {
    const session = filterOf("session").ask;
    const directory = filterOf("directory", { connect: ["ldap:389"] }).ask;
    const rows = [
      [session, "clone", [0x3d0f00], "allow"],
      [session, "clone", [0x1200011], "EPERM"],
      [session, "clone", [0x103d0f00], "EPERM"],
      [session, "clone3", [], "ENOSYS"],
      [session, "tgkill", [PID], "allow"],
      [session, "tgkill", [PID + 1], "EPERM"],
      [session, "ioctl", [2, 0x5401], "allow"],
      [session, "ioctl", [2, 0x5451], "allow"],
      [session, "ioctl", [2, 0x5412], "EPERM"],
      [session, "prctl", [4, 1], "EPERM"],
      [session, "sendto", [5, 0, 0, 0x4040], "allow"],
      [session, "sendto", [5, 0, 0, 0x20000000], "EPERM"],
      [session, "socket", [1, 1], "EPERM"],
      [session, "socketpair", [1, 2], "EPERM"],
      [filterOf("directory").ask, "socket", [2, 1], "EPERM"],
      [directory, "socket", [1, 1], "allow"],
      [directory, "socket", [10, 0x80801], "allow"],
      [directory, "socket", [2, 3], "EPERM"],
      [directory, "socket", [2, 1, 262], "EPERM"],
      [directory, "socket", [16, 3, 0], "allow"],
      [directory, "socket", [16, 3, 12], "EPERM"],
    ];
    for (const [ask, name, args, expected] of rows) {
      assert.equal(ask(name, ...args), expected, `${name}(${args})`);
    }
  });
});

Deno.test("a misspelt call, condition or group is an error that names it", () => {
  assert.throws(() => compileFilter(["opne"], PID), /"opne" has no number/);
  assert.throws(() => compileFilter(["socket:any"], PID), /no condition "socket:any"/);
  assert.throws(() => callsOf(["reed"]), /no calls "reed"/);
});
