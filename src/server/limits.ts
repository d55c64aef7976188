/** What the server allows a connection. docs/operation.md states the same figures. */

/** The largest request before login. A Kerberos ticket has a 16-bit length. */
export const MAX_LOGIN_FRAME = 66 * 1024;
export const LOGIN_SECONDS = 60;
/** Requests of any kind that a connection may send before it has logged in. */
export const MAX_LOGIN_REQUESTS = 64;
/** Connections before login. One more closes the one that has come least far, oldest first. */
export const MAX_WAITING_PER_ADDRESS = 256;
export const MAX_WAITING = 2048;

export const MAX_QUANTUM = 16 * 0x100000;

/** The largest request after login: a full write or the largest attribute, and its parameters. */
export function frameLimit(quantum: number): number {
  return Math.max(quantum, 128 * 1024) + 8192;
}

/** How long a session has to finish its request and flush, once it is told to end. */
export const END_SECONDS = 20;
/** How long `preexec` or `postexec` may run. */
export const HOOK_SECONDS = 300;
/** Volumes that one session may have open. */
export const MAX_MOUNTS = 1024;
