/** Labels with their counts, aligned. */
export function table(rows: [string, number][]): string {
  const counts = rows.map(([, count]) => count.toLocaleString('en'));
  const labelWidth = Math.max(...rows.map(([label]) => label.length));
  const countWidth = Math.max(...counts.map((count) => count.length));
  return rows
    .map(([label], index) => `  ${label.padEnd(labelWidth)}  ${(counts[index] ?? '').padStart(countWidth)}`)
    .join('\n');
}
