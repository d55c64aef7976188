// A long-running child process whose output a test can look at.
import { until } from "./run.ts";

export { processTree } from "../../bench/processes.ts";

/** Starts `argv`. `output()` is all that it has printed so far, on both streams. */
export function startProcess(argv, options = {}) {
  const child = new Deno.Command(argv[0], {
    args: argv.slice(1),
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    ...options,
  }).spawn();
  let output = "";
  let status;
  const drained = Promise.all([child.stdout, child.stderr].map(async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) output += text;
  }));
  // Orphans may hold the pipes open, so the end of the output is not waited for without limit.
  const exited = child.status.then(async (result) => {
    let timer;
    await Promise.race([drained, new Promise((done) => timer = setTimeout(done, 500))]);
    clearTimeout(timer);
    return status = result;
  });
  const signal = (name) => {
    try {
      child.kill(name);
    } catch { /* It has ended already. */ }
  };
  return {
    pid: child.pid,
    exited,
    signal,
    output: () => output,
    /** Waits until the output, from offset `from` on, matches; and returns the match. */
    printed: (pattern, { from = 0, seconds = 60 } = {}) =>
      until(`${argv.join(" ")} to print ${pattern}`, () => {
        const match = output.slice(from).match(pattern);
        if (!match && status) throw new Error(`it ended with exit code ${status.code}`);
        return match;
      }, seconds).catch((error) => {
        throw new Error(`${error.message}\n${output}`);
      }),
    /** Signals it and gives its exit status. It is killed if it takes too long. */
    async stop(name = "SIGTERM") {
      signal(name);
      const timer = setTimeout(() => signal("SIGKILL"), 20_000);
      await exited;
      clearTimeout(timer);
      return status;
    },
  };
}
