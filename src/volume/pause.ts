/** How long a request may work before it lets tickles and other clients through. */
const TURN_MS = 10;

let lastPause = 0;

/** Called between the steps of long work. It gives way once the work has had its turn. */
export async function pause(): Promise<void> {
  if (performance.now() - lastPause < TURN_MS) return;
  await new Promise((resume) => setTimeout(resume));
  lastPause = performance.now();
}
