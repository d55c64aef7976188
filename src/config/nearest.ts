/** Edits between two texts, where swapping two neighbours counts as one. */
export function editDistance(a: string, b: string): number {
  let twoAbove: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        above[j] + 1,
        row[j - 1] + 1,
        above[j - 1] + Number(a[i - 1] !== b[j - 1]),
        swapped ? twoAbove[j - 2] + 1 : Infinity,
      );
    }
    [twoAbove, above] = [above, row];
  }
  return above[b.length];
}

/** The candidate that the text is most likely a slip for. */
export function nearest<Name extends string>(text: string, candidates: readonly Name[]): Name {
  const start = text.slice(0, 40).toLowerCase();
  const distances = candidates.map((name) => editDistance(start, name.toLowerCase()));
  return candidates[distances.indexOf(Math.min(...distances))];
}
