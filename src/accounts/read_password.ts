/** Asking for a password on the command line. */
import { MAX_PASSWORD_SIZE } from "./passwords.ts";

const Key = { Interrupt: 3, End: 4, Backspace: 8, Line: 10, Return: 13, Kill: 21, Delete: 127 };
const MAX_LINE = 4096;

function readLine(typed: boolean): string {
  const line: number[] = [];
  const input = new Uint8Array(1);
  while (line.length < MAX_LINE && Deno.stdin.readSync(input)) {
    const [key] = input;
    if (key === Key.Line || typed && (key === Key.Return || key === Key.End)) break;
    if (typed && key === Key.Interrupt) throw new Error("interrupted");
    if (typed && key === Key.Kill) line.length = 0;
    else if (typed && (key === Key.Backspace || key === Key.Delete)) {
      // A character ends in any number of continuation bytes.
      while (((line.pop() ?? 0) & 0xc0) === 0x80);
    } else line.push(key);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(Uint8Array.from(line))
      .replace(/\r$/, "");
  } catch {
    throw new Error("the password is not UTF-8");
  }
}

/** At a terminal it prompts and shows nothing; otherwise it takes one line of standard input. */
export function readPassword(prompt: string): string {
  if (!Deno.stdin.isTerminal()) return readLine(false);
  const show = (text: string): void => void Deno.stderr.writeSync(new TextEncoder().encode(text));
  Deno.stdin.setRaw(true);
  try {
    show(prompt);
    return readLine(true);
  } finally {
    Deno.stdin.setRaw(false);
    show("\n");
  }
}

/** At a terminal it asks twice. It throws for a password that nobody could log in with. */
export function readNewPassword(): string {
  const password = readPassword("New password: ").normalize();
  if (password === "") throw new Error("the password is empty");
  if (password.includes("\0")) throw new Error("the password has a zero byte");
  if (new TextEncoder().encode(password).length > MAX_PASSWORD_SIZE) {
    throw new Error(`the password is longer than AFP's limit of ${MAX_PASSWORD_SIZE} bytes`);
  }
  if (Deno.stdin.isTerminal() && readPassword("Again: ").normalize() !== password) {
    throw new Error("the two passwords differ");
  }
  return password;
}
