// `deno task docs`: writes docs/options.md and the afp.conf man page from the table of options.
import type { InertOption, Option } from "../src/config/option.ts";
import { OLDER_NAMES, OPTION_TOPICS, OPTIONS, works } from "../src/config/options.ts";

const root = new URL("../", import.meta.url);

const TOPICS = Object.entries(OPTION_TOPICS).map(([title, rows]) => ({
  title,
  rows: Object.entries(rows).filter((row): row is [string, Option] => works(row[1])),
}));

/** The options without effect, as one list of names for each reason. */
const INERT = [...Map.groupBy(
  [...OPTIONS].filter((row): row is [string, InertOption] => !works(row[1])),
  ([, { reason }]) => reason,
)].map(([reason, rows]) => ({
  names: rows.map(([name]) => `\`${name}\``).join(", "),
  reason: `${/^afpd/.test(reason) ? reason : reason[0].toUpperCase() + reason.slice(1)}.`,
  severity: rows[0][1].severity,
}));

function helpOf(name: string, { help }: Option): string {
  const older = [...OLDER_NAMES].find(([, newer]) => newer === name)?.[0];
  return older ? `${help} Also read as \`${older}\`.` : help;
}

function defaultOf(row: Option): string {
  return row.derived ?? (row.default && `\`${row.default}\``);
}

function table(header: string[], rows: string[][]): string {
  return [header, header.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll(" | ", ", ")).join(" | ")} |`)
    .join("\n");
}

function markdown(): string {
  const topics = TOPICS.flatMap(({ title, rows }) => [
    `## ${title}`,
    table(
      ["Option", "In", "Value", "Default", "Meaning"],
      rows.map((
        [name, row],
      ) => [`\`${name}\``, row.scope, row.type.syntax, defaultOf(row), helpOf(name, row)]),
    ),
  ]);
  return [
    "<!-- deno-fmt-ignore-file -->\n<!-- Written by `deno task docs` from src/config/options. -->",
    "# Options",
    "Every option of afp.conf. [Configuration](configuration.md) describes the file itself.",
    "**G** options go in `[Global]`, **V** in a volume, a preset or `[Homes]`, and **H** in `[Homes]`.\n" +
    "A **G/V** option in `[Global]` is the default for every volume.",
    ...topics,
    "## Options without effect",
    "These options of Netatalk are recognised and do nothing. `afpd check` reports each one that is\n" +
    "set, at the level given here; one that is switched off is only a note.",
    table(
      ["Option", "Level", "Why"],
      INERT.map(({ names, severity, reason }) => [names, severity, reason]),
    ),
  ].join("\n\n") + "\n";
}

/** Text with `code` spans as roff, in lines that fit a terminal. */
function roff(text: string): string {
  return text.replaceAll("\\", "\\e").replace(/`(.*?)`/g, "\\fB$1\\fR")
    .replace(/(.{1,76})(?: +|$)/g, "$1\n").replace(/^[.']/gm, "\\&$&").trimEnd();
}

function manPage(): string {
  const lines = TOPICS.flatMap(({ title, rows }) => [
    `.SS ${title}`,
    ...rows.flatMap(([name, row]) => [
      ".TP",
      `\\fB${name}\\fR = \\fI${row.type.syntax}\\fR (${row.scope})`,
      roff(helpOf(name, row)),
      ...defaultOf(row) ? [roff(`Default: ${defaultOf(row)}.`)] : [],
    ]),
  ]);
  lines.push(".SS Options without effect");
  for (const { names, reason } of INERT) {
    lines.push(".TP", roff(names).replaceAll("\n", " "), roff(reason));
  }
  const page = Deno.readTextFileSync(new URL("packaging/man/afp.conf.5", root));
  return page.replace(
    /(?<=^\.\\" Written by .*\n)[^]*(?=^\.\\" End )/m,
    () => `${lines.join("\n")}\n`,
  );
}

/** Each generated page by its path in the project, with the text that it should have. */
export function referencePages(): Record<string, string> {
  return { "docs/options.md": markdown(), "packaging/man/afp.conf.5": manPage() };
}

if (import.meta.main) {
  for (const [path, text] of Object.entries(referencePages())) {
    Deno.writeTextFileSync(new URL(path, root), text);
  }
}
