import { printable } from './people';

/** Labels with their counts, aligned. */
export function table(rows: [string, number][]): string {
  const counts = rows.map(([, count]) => count.toLocaleString('en'));
  const labelWidth = Math.max(...rows.map(([label]) => label.length));
  const countWidth = Math.max(...counts.map((count) => count.length));
  return rows
    .map(([label], index) => `  ${label.padEnd(labelWidth)}  ${(counts[index] ?? '').padStart(countWidth)}`)
    .join('\n');
}

export function columns(headers: string[], rows: string[][]): string {
  const all = [headers, ...rows].map((row) => row.map(printable));
  const widths = headers.map((_, index) => Math.max(...all.map((row) => row[index]?.length ?? 0)));
  return all
    .map((row) => `  ${row.map((cell, index) => cell.padEnd(widths[index] ?? 0)).join('  ')}`.trimEnd())
    .join('\n');
}
