/** A place in a configuration file. Line 0 stands for the whole file. */
export interface Place {
  file: string;
  line: number;
}

/** Something to tell the administrator. An error stops the start, or a reload. */
export interface Finding extends Place {
  severity: "error" | "warning" | "note";
  message: string;
}

/** A file with more is not a configuration, and is read no further. */
const MAX_FINDINGS = 1000;

/** Collects findings, each once. */
export class Findings {
  readonly #found = new Map<string, Finding>();

  /** Whether no more are taken. The last one is then an error that says so. */
  get full(): boolean {
    return this.#found.size > MAX_FINDINGS;
  }

  add(severity: Finding["severity"], { file, line }: Place, message: string): void {
    if (this.full) return;
    const finding: Finding = this.#found.size < MAX_FINDINGS
      ? { severity, file, line, message }
      : { severity: "error", file, line, message: `stopped after ${MAX_FINDINGS} findings` };
    this.#found.set(`${file}:${line}:${finding.message}`, finding);
  }

  /** The findings by file and line. */
  list(): Finding[] {
    const all = [...this.#found.values()];
    const files = all.map(({ file }) => file);
    return all.sort((a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line);
  }
}

/** One line in the form that editors can jump to: `FILE:LINE: SEVERITY: MESSAGE`. */
export function formatFinding({ file, line, severity, message }: Finding): string {
  const place = file === "" ? "" : line > 0 ? `${file}:${line}: ` : `${file}: `;
  return `${place}${severity}: ${message}`.replace(/\p{Cc}/gu, "\ufffd");
}

/** Whether the configuration must not be served. */
export function hasErrors(findings: readonly Finding[]): boolean {
  return findings.some(({ severity }) => severity === "error");
}

/** Text from the file as it is shown in a message: in quotes, and cut when it is long. */
export function quoted(text: string): string {
  return `"${text.length > 200 ? `${text.slice(0, 200)}...` : text}"`;
}

/** Thrown by the parser of a value. The message follows the option's name in a finding. */
export class BadValue extends Error {}
