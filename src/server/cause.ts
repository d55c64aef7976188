/** What went wrong, in the error's own words, without the noise that Deno adds to the system's. */
export function causeOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.replace(/ \(os error \d+\)/, "");
}
