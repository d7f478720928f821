import { format, isDateFormat } from 'numfmt';
import { dateOfSerial } from '../cells/read-date';
import { cleanCell, type BrokenRow, type TableRow } from '../table';
import { TextGatherer, type Workbook } from './workbook';
import { damaged, type XmlReader } from './workbook-parts';

const LAST_COLUMN = 16_384;

interface Cell {
  column: number;
  type: string;
  style: number;
  formula: boolean;
}

function columnOf(reference: string): number {
  const letters = reference.match(/[A-Z]/g);
  if (letters === null) throw damaged();
  return letters.reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

function rowNumber(reference: string | undefined, previous: number): number {
  const number = Number(reference) || previous + 1;
  if (!Number.isSafeInteger(number) || number < 1) throw damaged();
  return number;
}

/** Only a date's format and one that pads with zeros count. Any other would round, or add separators to an id. */
function numberText(value: number, pattern: string, epoch: number): string {
  if (!Number.isFinite(value)) throw damaged();
  if (pattern !== '' && value >= 1 && value < 3e6 && isDateFormat(pattern)) return dateOfSerial(value + epoch);
  // A spreadsheet keeps 15 digits. Written like this, a longer number is refused as an id.
  if (Math.abs(value) >= 1e15) return value.toExponential();
  return /^0[0\\ -]+$/.test(pattern) && Number.isInteger(value)
    ? format(pattern, value)
    : String(Number(value.toPrecision(15)));
}

function textOf({ type, style }: Cell, raw: string, { texts, formats, epoch }: Workbook): string {
  if (raw === '') return '';
  if (type === 's') {
    // Read as an empty cell, a lost text would take back a termination date.
    const text = texts[Number(raw)];
    if (text === undefined) throw damaged();
    return text;
  }
  if (type === 'b') return String(raw === '1');
  if (type === 'd') return raw.replace(/T00:00:00(\.0+)?Z?$/, '');
  return type === 'n' ? numberText(Number(raw), formats[style] ?? '', epoch) : raw;
}

/** The rows that have anything in them, each as long as its last cell. Hidden rows count. */
export async function* sheetRows(workbook: Workbook, path: string): AsyncGenerator<TableRow | BrokenRow> {
  const ready: (TableRow | BrokenRow)[] = [];
  const gatherer = new TextGatherer();
  let row: TableRow = { row: 0, cells: [] };
  let broken: BrokenRow | null = null;
  let cell: Cell = { column: -1, type: 'n', style: 0, formula: false };
  const reader: XmlReader = {
    open(name, { r, t = 'n', s }) {
      if (name === 'row') [row, broken, cell.column] = [{ row: rowNumber(r, row.row), cells: [] }, null, -1];
      if (name === 'c')
        cell = {
          column: r === undefined ? cell.column + 1 : columnOf(r),
          type: t,
          style: Number(s ?? 0),
          formula: false,
        };
      if (name === 'f') cell.formula = true;
      if (cell.column >= LAST_COLUMN) throw damaged();
      gatherer.open(name);
    },
    text: (text) => gatherer.text(text),
    close(name) {
      gatherer.close(name);
      if (name === 'row' && (broken !== null || row.cells.length > 0)) ready.push(broken ?? row);
      if (name !== 'c') return;
      const raw = gatherer.take();
      const at = { row: row.row, column: cell.column };

      if (cell.formula && raw === '' && cell.type !== 'str')
        broken ??= { ...at, problem: 'The cell has a formula with no result. Open the workbook and save it.' };
      const text = cleanCell(textOf(cell, raw, workbook));
      if (text !== '') row.cells[cell.column] = text;
    },
  };
  for (const chunks = workbook.parts.walk(path, reader); !(await chunks.next()).done;) yield* ready.splice(0);
}
