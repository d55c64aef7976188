/** Eight clients at once, each with small files in a folder of its own. */
import { settle } from "../server.ts";
import type { Workload } from "../workload.ts";
import type { Assignment } from "./clients_worker.ts";

const CLIENTS = 8;
const FILES = 2000;
/** The clients share threads so that they take at most half of the processors. */
const THREADS = [8, 4, 2].find((threads) => threads <= navigator.hardwareConcurrency / 2) ?? 1;

function ask(worker: Worker, message: Assignment | "work" | "end"): Promise<number> {
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = (event) => {
      event.preventDefault();
      reject(new Error(event.message));
    };
    worker.postMessage(message);
  });
}

export const clients: Workload = {
  name: "clients",
  title: `${CLIENTS} clients at once`,
  turns: "kept",
  async measure(server, { scaled }) {
    const { stop: _, ...address } = server;
    const source = import.meta.resolve("./clients_worker.ts");
    const workers = Array.from({ length: THREADS }, () => new Worker(source, { type: "module" }));
    const askAll = (message: Parameters<typeof ask>[1]): Promise<number[]> =>
      Promise.all(workers.map((worker) => ask(worker, message)));
    try {
      await askAll({ address, clients: CLIENTS / THREADS, files: scaled(FILES) });
      await settle(server);
      const started = performance.now();
      const requests = (await askAll("work")).reduce((all, count) => all + count);
      const value = requests / ((performance.now() - started) / 1000);
      await askAll("end");
      const label = "Create, write, look up, read, delete";
      const targets = { system: { ratio: 1.5 } };
      return [{ label, unit: "requests/s", value, higherIsBetter: true, targets }];
    } finally {
      for (const worker of workers) worker.terminate();
    }
  },
};
