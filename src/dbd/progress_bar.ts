const WIDTH = 30;
/** How often the bar is drawn on a terminal, and how often it gets a new line anywhere else. */
const TERMINAL_MS = 100;
const LOG_MS = 5000;
const CLEAR_LINE = "\r\x1b[K";

/** A progress bar on standard error. */
export class ProgressBar {
  readonly #label: string;
  readonly #terminal = Deno.stderr.isTerminal();
  #drawnAt = -Infinity;

  constructor(label: string) {
    this.#label = label;
  }

  /** `total` may be a guess. */
  show(done: number, total: number): void {
    const now = performance.now();
    if (now - this.#drawnAt < (this.#terminal ? TERMINAL_MS : LOG_MS)) return;
    this.#drawnAt = now;
    this.#draw(done, Math.max(total, done + 1), this.#terminal ? "" : "\n");
  }

  /** Makes room for other output. */
  clear(): void {
    if (this.#terminal) this.#write(CLEAR_LINE);
  }

  finish(done: number): void {
    this.#draw(done, done, "\n");
  }

  #draw(done: number, total: number, end: string): void {
    const part = total === 0 ? 1 : done / total;
    const bar = "#".repeat(Math.floor(part * WIDTH)).padEnd(WIDTH, ".");
    const percent = String(Math.floor(part * 100)).padStart(3);
    this.clear();
    this.#write(`${this.#label} [${bar}] ${percent}% ${done}/${total}${end}`);
  }

  #write(text: string): void {
    Deno.stderr.writeSync(new TextEncoder().encode(text));
  }
}
