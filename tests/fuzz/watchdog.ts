// A worker that ends the process when one input takes too long, and says which it was.
const PATIENCE_SECONDS = 30;

self.onmessage = ({ data: { name, counters, input } }) => {
  for (;;) {
    const count = Atomics.load(counters, 0);
    if (Atomics.wait(counters, 2, 0, PATIENCE_SECONDS * 1000) !== "timed-out") return self.close();
    if (Atomics.load(counters, 0) !== count) continue;
    const text = `${name} hangs at input ${count}: ${input.slice(0, counters[1]).toHex()}\n`;
    Deno.stderr.writeSync(new TextEncoder().encode(text));
    Deno.kill(Deno.pid, "SIGKILL");
  }
};
