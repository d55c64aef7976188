/** Logging in, on the side that faces the client. What it learns, it hands to a verifier. */
export type { Client, Dialogue, Grant, Outcome } from "./dialogue.ts";
export { Logins, type LoginsOptions } from "./logins.ts";
