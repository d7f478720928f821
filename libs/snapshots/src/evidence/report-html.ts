import escapeHtml from 'escape-html';

type Cell = string | number | null | undefined;

const STYLE = `body{font:14px/1.4 sans-serif;margin:2em}table{border-collapse:collapse;margin-bottom:1.5em}
th,td{border-bottom:1px solid #ccc;padding:.3em .8em .3em 0;text-align:left;vertical-align:top}`;

export function htmlTag(name: string, content: Cell): string {
  return `<${name}>${escapeHtml(String(content ?? ''))}</${name}>`;
}

export function htmlTable(title: string, headers: string[], rows: Cell[][]): string {
  const line = (name: string, cells: Cell[]): string => `<tr>${cells.map((cell) => htmlTag(name, cell)).join('')}</tr>`;
  return (
    htmlTag('h2', title) +
    (rows.length === 0
      ? htmlTag('p', 'None.')
      : `<table>${line('th', headers)}${rows.map((row) => line('td', row)).join('\n')}</table>`)
  );
}

export function htmlHead(title: string): string {
  return `<!doctype html><html lang="en"><meta charset="utf-8">${htmlTag('title', title)}<style>${STYLE}</style>\n${htmlTag('h1', title)}`;
}

export const REPORT_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'",
};
