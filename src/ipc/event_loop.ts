import { openLibc } from "../host/libc.ts";
import { checked, closeDescriptor, giveWay, loadDescriptorCalls } from "./descriptor.ts";

const SYMBOLS = {
  epoll_create1: { parameters: ["i32"], result: "i32" },
  epoll_ctl: { parameters: ["i32", "i32", "i32", "buffer"], result: "i32" },
  epoll_wait: { parameters: ["i32", "buffer", "i32", "i32"], result: "i32" },
  waitAside: {
    name: "epoll_wait",
    parameters: ["i32", "buffer", "i32", "i32"],
    result: "i32",
    nonblocking: true,
  },
} as const;

const CLOEXEC = 0x80000;
const ADD = 1;
const DELETE = 2;
const MODIFY = 3;
const BATCH = 64;
/** `struct epoll_event` in 32-bit words: it is packed on x86-64 alone. */
const STRIDE = Deno.build.arch === "x86_64" ? 3 : 4;
const TOKEN = STRIDE - 2;
/** The longest that `stop` takes to have its effect. */
const WAIT_MS = 1000;
const LINGER_MS = 3;
/** The first part of that time is spent awake. */
const EAGER_MS = 0.25;
const SLICE_MS = 10;

/** A descriptor's place in the loop. */
export interface Watch {
  /** Sets the events to report. Set 0 before the descriptor is closed. */
  want(events: number): void;
}

/** Tells when raw descriptors are ready, beside the runtime's own timers and promises. */
export class EventLoop {
  readonly #libc = openLibc(SYMBOLS);
  readonly #epoll: number;
  /** Keyed by token rather than by descriptor, whose number may be reused while a wait is out. */
  readonly #callbacks = new Map<number, () => void>();
  readonly #change = new Int32Array(new ArrayBuffer(16));
  readonly #ready = new Int32Array(BATCH * STRIDE);
  #tokens = 0;
  #running = true;

  /**
   * While this returns true, the loop waits briefly on its own thread after each event. That spares a
   * busy server the change of threads, and holds timers up by a few milliseconds.
   */
  linger: () => boolean = () => false;

  constructor() {
    loadDescriptorCalls();
    this.#epoll = checked("epoll_create1", this.#libc.epoll_create1(CLOEXEC));
    void this.#run();
  }

  watch(descriptor: number, onReady: () => void): Watch {
    const token = this.#tokens = this.#tokens + 1 | 0;
    let wanted = 0;
    return {
      want: (events) => {
        if (events === wanted) return;
        const operation = events === 0 ? DELETE : wanted === 0 ? ADD : MODIFY;
        this.#change[0] = events;
        this.#change[TOKEN] = token;
        checked(
          "epoll_ctl",
          this.#libc.epoll_ctl(this.#epoll, operation, descriptor, this.#change),
        );
        wanted = events;
        if (events === 0) this.#callbacks.delete(token);
        else this.#callbacks.set(token, onReady);
      },
    };
  }

  stop(): void {
    this.#running = false;
  }

  async #run(): Promise<void> {
    while (this.#running) {
      let count = await this.#libc.waitAside(this.#epoll, this.#ready, BATCH, WAIT_MS);
      const end = Date.now() + SLICE_MS;
      while (count > 0 && this.#running) {
        for (let i = 0; i < count; i++) this.#callbacks.get(this.#ready[i * STRIDE + TOKEN])?.();
        await null;
        const left = end - Date.now();
        if (left <= 0 || left > SLICE_MS || !this.linger()) break;
        count = 0;
        for (
          const until = performance.now() + EAGER_MS;
          count === 0 && performance.now() < until;
        ) {
          giveWay();
          count = this.#libc.epoll_wait(this.#epoll, this.#ready, BATCH, 0);
        }
        count ||= this.#libc.epoll_wait(this.#epoll, this.#ready, BATCH, LINGER_MS);
      }
    }
    closeDescriptor(this.#epoll);
  }
}
