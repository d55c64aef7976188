// Runs other programs, and waits for conditions.

/** Runs a program to its end. It throws on a non-zero exit unless `check` is false. */
export async function run(program, args = [], { input, check = true, ...options } = {}) {
  const child = new Deno.Command(program, {
    args,
    stdin: input === undefined ? "null" : "piped",
    stdout: "piped",
    stderr: "piped",
    ...options,
  }).spawn();
  const output = child.output();
  if (input !== undefined) await new Blob([input]).stream().pipeTo(child.stdin);
  const { code, stdout, stderr } = await output;
  const text = (bytes) => new TextDecoder().decode(bytes);
  const result = { code, stdout: text(stdout), stderr: text(stderr) };
  if (check && code !== 0) {
    throw new Error(`${program} ${args.join(" ")}: exit ${code}\n${result.stdout}${result.stderr}`);
  }
  return result;
}

export const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

/** Polls until `probe` gives something truthy, and returns that. */
export async function until(what, probe, seconds = 30) {
  for (const end = Date.now() + seconds * 1000; Date.now() < end; await sleep(20)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`gave up waiting for ${what}`);
}
