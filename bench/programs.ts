/** Other programs: finding them and running them to their end. */
import { existsSync } from "node:fs";

/** The program's whole path, if it is on PATH. */
export function which(program: string): string | undefined {
  return (Deno.env.get("PATH") ?? "").split(":").map((folder) => `${folder}/${program}`)
    .find((path) => existsSync(path));
}

/** What the program printed. It throws, with the end of that, when the program fails. */
export async function output(argv: string[], input = ""): Promise<string> {
  const streams = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  const child = new Deno.Command(argv[0], { args: argv.slice(1), ...streams }).spawn();
  const ended = child.output();
  await new Blob([input]).stream().pipeTo(child.stdin);
  const { code, stdout, stderr } = await ended;
  const [printed, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (code === 0) return printed;
  throw new Error(`${argv[0]} ended with exit code ${code}: ${(printed + errors).slice(-400)}`);
}
