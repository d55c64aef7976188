/** The results as text, in Markdown tables. */
import { SERVER_NAMES } from "./local_server.ts";
import type { Results, Row, Section } from "./results.ts";

function figure(value: number): string {
  const digits = Math.abs(value) >= 100 ? 0 : Math.abs(value) >= 10 ? 1 : 2;
  return value.toLocaleString("en-US", {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
  });
}

export const ratioText = (ratio: number): string => `${ratio.toFixed(ratio >= 10 ? 1 : 2)}×`;

function verdicts(row: Row): string {
  return (["system", "portable"] as const).flatMap((mode) => {
    const target = row.targets?.[mode];
    const holds = row.cells[SERVER_NAMES[mode]]?.holds;
    if (!target || holds === undefined) return [];
    const goal = "most" in target ? `≤ ${target.most}` : `≥ ${target.ratio}×`;
    return `${mode} ${goal} ${holds ? "holds" : "MISSED"}`;
  }).join("; ");
}

export function heading(results: Results): string {
  const { machine, rounds, scale, peer, roundTripMicroseconds } = results;
  return [
    machine,
    `Medians of ${rounds} rounds${scale === 1 ? "" : `, at ${scale} of the full sizes`}.`,
    `Bare loopback round trip: ${figure(roundTripMicroseconds)} µs.`,
    peer ? `In brackets: how many times better than ${peer}.` : "There is no peer, so no ratios.",
  ].join("\n");
}

export function table(section: Section, servers: string[]): string {
  const cellText = ({ cells }: Row, server: string): string => {
    if (!cells[server]) return "–";
    const { median, ratio } = cells[server];
    return figure(median) + (ratio === undefined ? "" : ` (${ratioText(ratio)})`);
  };
  const lines = [
    [section.title, "Unit", ...servers, "Target"],
    ...section.rows.map((row) => [
      row.label,
      row.unit,
      ...servers.map((server) => cellText(row, server)),
      verdicts(row),
    ]),
  ];
  const widths = lines[0].map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  lines.splice(1, 0, widths.map((width) => "-".repeat(width)));
  return lines.map((line) => `| ${line.map((text, at) => text.padEnd(widths[at])).join(" | ")} |`)
    .join("\n");
}
