import { posix } from 'node:path';
import { damaged, WorkbookParts, type XmlReader } from './workbook-parts';

const MOST_TEXT = 128 * 1024 * 1024;

/** The formats that a workbook uses by number alone, as far as they are dates. */
const BUILT_IN_DATES = [
  [14, 17],
  [22, 22],
  [27, 31],
  [34, 36],
  [50, 58],
] as const;

export interface Workbook {
  parts: WorkbookParts;
  sheets: { name: string; path: string; hidden: boolean }[];
  texts: string[];
  /** By a cell's style. */
  formats: string[];
  /** Days to add to its day numbers. Old Macs counted from 1904. */
  epoch: number;
}

/** Gathers the text of a cell or a shared string, without the phonetic guides of Japanese. */
export class TextGatherer implements XmlReader {
  private gathered = '';
  private inText = false;
  private inGuide = false;

  open(name: string): void {
    this.inText = name === 't' || name === 'v';
    this.inGuide ||= name === 'rPh';
  }

  text(text: string): void {
    if (this.inText && !this.inGuide) this.gathered += text;
  }

  close(name: string): void {
    this.inText = false;
    if (name === 'rPh') this.inGuide = false;
  }

  take(): string {
    const text = this.gathered.replace(/_x([\da-f]{4})_/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    this.gathered = '';
    return text;
  }
}

async function relationsOf(
  parts: WorkbookParts,
  path: string,
): Promise<{ id?: string; type?: string; path: string }[]> {
  const folder = posix.dirname(path);
  const relations: Awaited<ReturnType<typeof relationsOf>> = [];
  await parts.read(posix.join(folder, '_rels', `${posix.basename(path)}.rels`), {
    open(_, { Id: id, Type: type, Target: target }) {
      if (target !== undefined)
        relations.push({ id, type: type?.split('/').at(-1), path: posix.resolve('/', folder, target).slice(1) });
    },
  });
  return relations;
}

async function readTexts(parts: WorkbookParts, path: string): Promise<string[]> {
  const texts: string[] = [];
  const gatherer = new TextGatherer();
  const reader: XmlReader = {
    open: (name) => gatherer.open(name),
    text: (text) => gatherer.text(text),
    close: (name) => (name === 'si' ? texts.push(gatherer.take()) : gatherer.close(name)),
  };
  await parts.read(path, reader, MOST_TEXT);
  return texts;
}

async function readFormats(parts: WorkbookParts, path: string): Promise<string[]> {
  const own = new Map<number, string>();
  const formats: string[] = [];
  let section = '';
  await parts.read(path, {
    open(name, { numFmtId, formatCode = '' }) {
      const id = Number(numFmtId);
      if (['numFmts', 'cellXfs', 'cellStyleXfs', 'dxfs'].includes(name)) section = name;
      if (name === 'numFmt' && section === 'numFmts') own.set(id, formatCode);
      if (name === 'xf' && section === 'cellXfs')
        formats.push(own.get(id) ?? (BUILT_IN_DATES.some(([from, to]) => id >= from && id <= to) ? 'yyyy-mm-dd' : ''));
    },
  });
  return formats;
}

export async function openWorkbook(bytes: AsyncIterable<Uint8Array>): Promise<Workbook> {
  const parts = await WorkbookParts.open(bytes);
  const main = (await relationsOf(parts, '')).find(({ type }) => type === 'officeDocument')?.path;
  if (main === undefined) throw damaged();
  const relations = await relationsOf(parts, main);
  const workbook: Workbook = { parts, sheets: [], texts: [], formats: [], epoch: 0 };
  await parts.read(main, {
    open(tag, { name = '', state = 'visible', date1904, ...others }) {
      if (tag === 'workbookPr' && (date1904 === '1' || date1904 === 'true')) workbook.epoch = 1462;
      const [, id] = Object.entries(others).find(([key]) => key.endsWith(':id')) ?? [];
      const sheet = relations.find(
        (relation) => tag === 'sheet' && relation.id === id && relation.type === 'worksheet',
      );
      if (sheet) workbook.sheets.push({ name, path: sheet.path, hidden: state !== 'visible' });
    },
  });
  if (workbook.sheets.length === 0) throw damaged();
  for (const { type, path } of relations.filter((relation) => parts.has(relation.path))) {
    if (type === 'sharedStrings') workbook.texts = await readTexts(parts, path);
    if (type === 'styles') workbook.formats = await readFormats(parts, path);
  }
  return workbook;
}
