import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { dateShape, DomainError } from '@tenure/platform/runtime';
import type { FileRow } from './file-rows';
import { readHrFile } from './read-hr-file';

// Everyone in these files is made up.
const ROSTER = [
  ['employee_id', 'hire_date', 'termination_date', 'status', 'metadata.office'],
  ['007', '25/03/2020', '', 'Active', 'Büro "A",\n2'],
  ['008', '2019-01-02', '15 Mar 2027 09:30', 'Terminated', ''],
];
const EVENTS = [
  { event_type: 'joiner', effective_date: '03/04/2027', employee_id: 7, attributes: { office: ['Büro'] } },
  { event_type: 'leaver', effective_date: '25/04/2027', employee_id: '008', reason: null },
];
const separated = (delimiter: string) =>
  ROSTER.map((row) =>
    row.map((cell) => (/["\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(delimiter),
  ).join('\r\n');

const relations = (...all: string[][]) =>
  `<Relationships>${all.map(([type, target]) => `<Relationship Id="${type}" Type="x/${type}" Target="${target}"/>`).join('')}</Relationships>`;
const SHEET = 'xl/sheet.xml';
const PARTS = {
  '_rels/.rels': relations(['officeDocument', 'xl/workbook.xml']),
  'xl/_rels/workbook.xml.rels': relations(
    ['worksheet', 'sheet.xml'],
    ['sharedStrings', 'texts.xml'],
    ['styles', 'styles.xml'],
  ),
  'xl/workbook.xml':
    '<workbook><workbookPr date1904="0"/><sheets><sheet name="Staff" state="visible" r:id="worksheet"/></sheets></workbook>',
  'xl/texts.xml': `<sst>${['employee_id', 'termination_date', 'remote', '2027-03-15'].map((text) => `<si><t>${text}</t></si>`).join('')}</sst>`,
  'xl/styles.xml':
    '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts>' +
    '<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></styleSheet>',
  [SHEET]:
    '<worksheet><sheetData>' +
    '<row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="s"><v>1</v></c><c r="C1" t="s"><v>2</v></c></row>' +
    '<row r="2"><c r="A2" s="1"><v>7</v></c><c r="B2" s="2"><f>X1</f><v>46461</v></c><c r="C2" t="b"><v>1</v></c></row>' +
    '<row r="3"><c r="A3" t="inlineStr"><is><t>008</t></is></c><c r="B3" t="s"><v>3</v></c></row>' +
    '</sheetData></worksheet>',
};

/** A valid archive, whatever the parts hold. */
function zipped(parts: Record<string, string | Buffer>): Buffer {
  const numbers = (size: 2 | 4, ...values: number[]) =>
    Buffer.from((size === 2 ? Uint16Array.from(values) : Uint32Array.from(values)).buffer);
  const files: Buffer[] = [];
  const index: Buffer[] = [];
  for (const [path, content] of Object.entries(parts)) {
    const [name, data] = [Buffer.from(path), Buffer.from(content)];
    const header = [
      numbers(2, 20, 0, 0, 0, 0),
      numbers(4, crc32(data), data.length, data.length),
      numbers(2, name.length, 0),
    ];
    const offset = Buffer.concat(files).length;
    index.push(Buffer.from('PK\x01\x02\x14\0'), ...header, numbers(2, 0, 0, 0), numbers(4, 0, offset), name);
    files.push(Buffer.from('PK\x03\x04'), ...header, name, data);
  }
  const count = Object.keys(parts).length;
  const sizes = numbers(4, Buffer.concat(index).length, Buffer.concat(files).length);
  return Buffer.concat([
    ...files,
    ...index,
    Buffer.from('PK\x05\x06'),
    numbers(2, 0, 0, count, count),
    sizes,
    numbers(2, 0),
  ]);
}

const SCRAPS = [
  ...'"\',;\t\r\n\0\\{}[]:<>&/.-0 \ufeff',
  '\\ud800',
  '\\u0000',
  '__proto__',
  '1e400',
  'null',
  'sep=',
  '_x0000_',
];

/** With some bytes replaced, dropped or added, and perhaps cut short. */
function damaged(valid: string | Buffer): fc.Arbitrary<Buffer> {
  const bytes = Buffer.from(valid);
  const place = fc.noBias(fc.nat(bytes.length));
  const added = fc.oneof(
    fc.constantFrom(...SCRAPS).map((scrap) => Buffer.from(scrap)),
    fc.uint8Array({ maxLength: 3 }),
  );
  const edits = fc.array(fc.tuple(place, fc.nat(4), added), { minLength: 1, maxLength: 3 });
  return fc
    .tuple(edits, fc.oneof({ arbitrary: fc.constant(undefined), weight: 4 }, { arbitrary: place, weight: 1 }))
    .map(([all, end]) =>
      all
        .reduce(
          (so, [at, dropped, more]) => Buffer.concat([so.subarray(0, at), more, so.subarray(at + dropped)]),
          bytes,
        )
        .subarray(0, end),
    );
}

async function read(bytes: Buffer, chunkSize = 65_536): Promise<FileRow[]> {
  async function* chunks() {
    for (let i = 0; i < bytes.length; i += chunkSize) yield bytes.subarray(i, i + chunkSize);
  }
  const rows: FileRow[] = [];
  for await (const row of readHrFile(chunks(), {}, { kind: null, columns: [], warnings: [] })) rows.push(row);
  return rows;
}

/** Postgres has to store these, as part of the import's errors. */
const isClear = (text: string) => text !== '' && text.isWellFormed() && !text.includes('\0');

async function expectRowsOrRefusal(bytes: Buffer, chunkSize?: number): Promise<void> {
  const rows = await read(bytes, chunkSize).catch((error: unknown) => {
    if (!(error instanceof DomainError) || !['invalid', 'too_large'].includes(error.kind)) throw error;
    return [{ row: 1, errors: error.errors }];
  });
  const isSound = (row): boolean => {
    if (!Number.isSafeInteger(row.row) || row.row < 1) return false;
    if (row.errors)
      return row.errors.length > 0 && row.errors.every(({ field, message }) => isClear(field) && isClear(message));
    const { person_id, effective_at, hire_date, termination_date } = row.event ?? row.person;
    return isClear(person_id) && [effective_at, hire_date, termination_date].every((date) => !date || dateShape(date));
  };
  expect(rows.filter((row) => !isSound(row))).toEqual([]);
}

it.each<[string, string | Buffer]>([
  ['CSV', separated(',')],
  ['TSV', separated('\t')],
  ['TSV in UTF-16', Buffer.from(`\ufeff${separated('\t')}`, 'utf16le')],
  ['JSON', JSON.stringify(EVENTS)],
  ['wrapped JSON', JSON.stringify({ count: 2, workers: EVENTS }, null, 1)],
  ['JSON Lines', EVENTS.map((event) => JSON.stringify(event)).join('\n')],
  ['XLSX', zipped(PARTS)],
])('gives rows or a refusal for damaged %s', async (_, valid) => {
  expect((await read(Buffer.from(valid))).map((row) => 'errors' in row)).toEqual([false, false]);
  await fc.assert(fc.asyncProperty(damaged(valid), fc.constantFrom(7, 65_536), expectRowsOrRefusal), {
    seed: 1,
    numRuns: 200,
  });
});

it('gives rows or a refusal for damaged XML in a sound archive', () => {
  const parts = Object.entries(PARTS).map(([path, xml]) => damaged(xml).map((bytes) => ({ ...PARTS, [path]: bytes })));
  return fc.assert(
    fc.asyncProperty(fc.oneof(...parts), (all) => expectRowsOrRefusal(zipped(all))),
    { seed: 1, numRuns: 200 },
  );
});

it('gives rows or a refusal for odd values in sound XML', () => {
  const VALUE = /(?<==")[^"]*|(?<=<[vt]>)[^<]*/g;
  const odd = fc.constantFrom(
    ...[
      '',
      '-1',
      '0',
      '0.5',
      '60',
      '2999999',
      '1e400',
      'x',
      'ZZZZ1',
      '__proto__',
      '_x0000_',
      '_xD800_',
      '..',
      '[',
      's',
      'd',
    ],
  );
  const parts = Object.entries(PARTS).map(([path, xml]) => ({
    weight: path === SHEET ? 10 : 1,
    arbitrary: fc
      .tuple(fc.constantFrom(...[...xml.matchAll(VALUE)].map(({ index }) => index)), odd)
      .map(([at, value]) => ({ ...PARTS, [path]: xml.replace(VALUE, (old, index) => (index === at ? value : old)) })),
  }));
  return fc.assert(
    fc.asyncProperty(fc.oneof(...parts), (all) => expectRowsOrRefusal(zipped(all))),
    { seed: 1, numRuns: 300 },
  );
});

describe('a sheet', () => {
  const readWith = (old: string, odd: string) => read(zipped({ ...PARTS, [SHEET]: PARTS[SHEET].replace(old, odd) }));

  it.each([
    ['<row r="3">', '<row r="-1">'],
    ['<row r="3">', '<row r="0.5">'],
    ['<row r="3">', '<row r="1e400">'],
    ['r="B3"', 'r="3"'],
    ['<v>3</v>', '<v>4</v>'],
    ['<v>7</v>', '<v>seven</v>'],
    ['<v>7</v>', '<v>1e400</v>'],
  ])('is refused as damaged where %s is %s', async (old, odd) => {
    await expect(readWith(old, odd)).rejects.toMatchObject({
      errors: [{ field: 'file', message: expect.stringContaining('damaged') }],
    });
  });

  it.each([
    ['_xD800_', '\ufffd'],
    ['_x0000_', 'column 3'],
  ])('names a column whose header is %s in text that can be stored', async (header, field) => {
    const [row] = await readWith('t="s"><v>2</v>', `t="str"><v>${header}</v>`);
    expect(row).toMatchObject({
      warnings: [{ message: expect.stringContaining(` ${field}: …`), values: [{ text: '"true"' }] }],
    });
  });
});
