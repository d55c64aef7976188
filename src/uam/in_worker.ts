/** The inside of a method's worker: it runs any number of exchanges, each of them once. */
import { Reader } from "../wire/reader.ts";
import type { Order, Step, Talk, Uam } from "./uam.ts";

const PERMISSIONS = ["read", "write", "net", "env", "sys", "ffi", "run"] as const;

/** The exchanges that wait for their next order. */
const waiting = new Map<number, (order: Order) => void>();

const scope = self as unknown as {
  postMessage(message: unknown): void;
  onmessage(event: { data: Order }): void;
};

async function run(uam: Uam, type: keyof Uam, exchange: number, data: Uint8Array): Promise<void> {
  const send = (step: Step): void => scope.postMessage({ exchange, step });
  const next = <T>(step: Step): Promise<T> =>
    new Promise((resolve) => {
      waiting.set(exchange, resolve as (order: Order) => void);
      send(step);
    });
  const talk: Talk = {
    id: crypto.getRandomValues(new Uint16Array(1))[0] % 0x7fff + 1,
    reply: async (reply) =>
      new Reader((await next<{ data: Uint8Array }>({ type: "reply", data: reply.finish() })).data),
    prove: async (kind, ...values) =>
      (await next<{ values: Uint8Array[] }>({ type: "prove", kind, values })).values,
  };
  const method = uam[type];
  if (!method) return send({ type: "unsupported" });
  try {
    const last = await method(new Reader(data), talk);
    send({ type: "done", data: last?.finish() ?? new Uint8Array() });
  } catch (error) {
    send({ type: "malformed", reason: (error as Error).message });
  }
}

export function serve(uam: Uam): void {
  const held = PERMISSIONS.find((name) => Deno.permissions.querySync({ name }).state === "granted");
  if (held) throw new Error(`a login method must not run with the ${held} permission`);
  scope.onmessage = ({ data: order }) => {
    const resume = waiting.get(order.exchange);
    waiting.delete(order.exchange);
    if (order.type === "logIn" || order.type === "changePassword") {
      void run(uam, order.type, order.exchange, order.data);
    } else if (order.type !== "forget") resume?.(order);
  };
  scope.postMessage("ready");
}
