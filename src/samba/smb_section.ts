/** One section of smb.conf, with notes on what could not be carried over. */
export class SmbSection {
  readonly name: string;
  readonly notes: string[] = [];
  readonly #values = new Map<string, string>();

  constructor(name: string) {
    this.name = name;
  }

  /** Sets a parameter, unless the value is empty text. */
  set(parameter: string, value: string | boolean): void {
    if (value === "") return;
    this.#values.set(parameter, value === true ? "yes" : value || "no");
  }

  /** Turns the share off, because Samba would serve it more widely or from another folder. */
  withhold(reason: string): void {
    this.notes.push(`${reason}, so the share is off until you remove "available = no"`);
    this.set("available", false);
  }

  toString(): string {
    return [
      `[${this.name}]`,
      ...this.notes.map((note) => `    # Note: ${note}.`),
      ...[...this.#values].map(([parameter, value]) => `    ${parameter} = ${value}`),
      // A backslash at the end of a line would swallow the next.
    ].map((line) => line.replace(/\p{Cc}/gu, " ").replace(/\\$/, "\\ ")).join("\n");
  }
}

/** Users and groups as a list of smb.conf. */
export function nameList(names: readonly string[]): string {
  return names.map((name) => /[\s,\\]/.test(name) ? `"${name}"` : name).join(", ");
}
