/** The ratios as an SVG chart: bars on a logarithmic axis, wins to the right, losses to the left. */
import type { Results } from "./results.ts";
import { ratioText } from "./table.ts";

const WIDTH = 900;
const [AXIS_LEFT, AXIS_RIGHT] = [440, 850];
const TOP = 76;
const BAR = 10;
const COLOURS = ["#1f6fb2", "#e08a1e", "#4d9f6a", "#8d6bb8"];

function text(x: number, y: number, content: string, attributes = ""): string {
  const escaped = content.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x.toFixed(1)}" y="${y}" ${attributes}>${escaped}</text>`;
}

export function chart(results: Results): string {
  const servers = results.servers.filter((server) => server !== results.peer);
  const colour = (index: number): string => COLOURS[index % COLOURS.length];
  const sections = results.sections.map(({ title, rows }) => ({
    title,
    rows: rows.filter((row) => !row.uncharted && servers.some((name) => row.cells[name]?.ratio)),
  })).filter(({ rows }) => rows.length > 0);
  const powers = sections.flatMap(({ rows }) => rows).flatMap((row) => Object.values(row.cells))
    .map(({ ratio = 1 }) => Math.log2(ratio));
  const low = Math.floor(Math.min(-1, ...powers));
  const high = Math.ceil(Math.max(1, ...powers));
  const x = (power: number): number =>
    AXIS_LEFT + (power - low) / (high - low) * (AXIS_RIGHT - AXIS_LEFT);

  const body: string[] = [];
  let y = TOP;
  for (const { title, rows } of sections) {
    body.push(text(12, y += 16, title, 'font-weight="bold"'));
    y += 6;
    for (const row of rows) {
      body.push(text(24, y + servers.length * BAR / 2 + 4, row.label));
      for (const [index, server] of servers.entries()) {
        const ratio = row.cells[server]?.ratio;
        y += BAR;
        if (!ratio) continue;
        const [left, right] = [x(0), x(Math.log2(ratio))].sort((a, b) => a - b);
        const size = `width="${(right - left).toFixed(1)}" height="${BAR - 1}"`;
        body.push(
          `<rect x="${left.toFixed(1)}" y="${y - BAR}" ${size} fill="${colour(index)}"/>`,
          text(right + 4, y - 2, ratioText(ratio), 'font-size="9"'),
        );
      }
      y += 5;
    }
  }

  const frame = [text(12, 22, `How many times better than ${results.peer}`, 'font-size="16"')];
  for (const [index, server] of servers.entries()) {
    frame.push(text(12 + index * 150, 44, `■ ${server}`, `fill="${colour(index)}"`));
  }
  for (let power = low; power <= high; power++) {
    const label = power < 0 ? `1/${2 ** -power}` : `${2 ** power}×`;
    frame.push(
      text(x(power), TOP - 6, label, 'text-anchor="middle"'),
      `<path d="M${x(power).toFixed(1)} ${TOP}V${y}" stroke="${power ? "#ddd" : "#222"}"/>`,
    );
  }
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + 12}" ` +
    `viewBox="0 0 ${WIDTH} ${y + 12}" font-family="sans-serif" font-size="12" fill="#222">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...frame,
    ...body,
    "</svg>\n",
  ].join("\n");
}
