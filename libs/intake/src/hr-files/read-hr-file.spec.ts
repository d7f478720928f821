import { createHash } from 'node:crypto';
import fc from 'fast-check';
import writeXlsx from 'write-excel-file/node';
import { spelledOut } from '@tenure/platform/runtime';
import type { FileOptions, FileRow } from './file-rows';
import { readHrFile } from './read-hr-file';

// Everyone in these files is made up.
const HEADER = 'event_type,effective_date,employee_id,department';
const file = (...rows: string[]) => [HEADER, ...rows, ''].join('\n');
const dated = (...dates: string[]) => file(...dates.map((date, i) => `joiner,${date},${i},Sales`));

let notes;

async function read(content: string | Buffer, options: FileOptions = {}, chunkSize = 65_536) {
  notes = { kind: null, columns: [], warnings: [] };
  const bytes = Buffer.from(content);
  async function* chunks() {
    for (let i = 0; i < bytes.length; i += chunkSize) yield bytes.subarray(i, i + chunkSize);
  }
  const rows: FileRow[] = [];
  for await (const row of readHrFile(chunks(), options, notes)) rows.push(row);
  return rows.sort((a, b) => a.row - b.row);
}

const eventsOf = (rows: FileRow[]) => rows.map((row) => ('event' in row ? row.event : row));
const datesOf = (rows: FileRow[]) => rows.map((row) => ('event' in row ? row.event.effective_at : 'error'));
const outline = (rows: FileRow[]) =>
  rows.map(
    (row) =>
      `${row.row} ${'event' in row ? row.event.person_id : `${row.errors[0].field}: ${spelledOut(row.errors[0])}`}`,
  );
const refusal = (field: string, message: RegExp) => ({
  kind: 'invalid',
  errors: [{ field, message: expect.stringMatching(message) }],
});

describe('a row', () => {
  it('becomes an event, with its other cells as text attributes', async () => {
    const rows = await read(
      'Event ID,Action,Effective Date,Employee ID,Time Zone,Occurred At,Reason,Replaces,Surname,Dept,Office,metadata.cost_center\n' +
        'e-2,Transfer,15 Mar 2027, 00101 ,Europe/Oslo,2027-03-01 09:30Z,reorganised,e-1,Zoe\u0308,Field\u00a0Sales,,040',
    );
    expect(rows).toEqual([
      {
        row: 2,
        event: {
          id: 'e-2',
          type: 'mover',
          person_id: '00101',
          effective_at: '2027-03-15',
          time_zone: 'Europe/Oslo',
          occurred_at: '2027-03-01T09:30:00Z',
          reason: 'reorganised',
          replaces: 'e-1',
          attributes: { last_name: 'Zoë', department: 'Field Sales', metadata: { cost_center: '040' } },
        },
      },
    ]);
  });

  it('has the same content in any column order', async () => {
    const one = await read('type,date,id,a,b\nhire,2027-03-15,1,x,y');
    const other = await read('b,id,a,date,type\ny,1,x,2027-03-15,hire');
    expect(JSON.stringify(other)).toBe(JSON.stringify(one));
  });

  it('does not take a leave of absence for a leaver', async () => {
    expect(eventsOf(await read(file('Leave,2027-03-15,1,')))).toMatchObject([{ type: 'leave' }]);
  });

  it('cannot reach a prototype through its headers', async () => {
    const [event] = eventsOf(await read('type,date,id,__proto__.x,constructor.prototype.x\nhire,2027-03-15,1,a,b'));
    expect(JSON.stringify(event)).toContain('{"constructor":{"prototype":{"x":"b"}},"proto":{"x":"a"}}');
    expect('x' in {}).toBe(false);
  });
});

describe('a file as people save it', () => {
  const clean = file('joiner,2027-03-15,001,Büro €', 'leaver,2027-04-01,002,');
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');

  it.each<[string, string | Buffer, FileOptions?]>([
    ['a byte-order mark', `\ufeff${clean}`],
    ['a mark that overrules the option', `\ufeff${clean}`, { encoding: 'windows-1252' }],
    ['UTF-16', utf16(`\ufeff${clean}`)],
    ['big-endian UTF-16 without a mark', utf16(clean).swap16()],
    ['a named code page', Buffer.from(clean.replace('€', '\x80'), 'latin1'), { encoding: 'cp1252' }],
    ['windows-1252 that is not named', Buffer.from(clean.replace('€', '\x80'), 'latin1')],
    ['semicolons', clean.replaceAll(',', ';')],
    ['tabs', clean.replaceAll(',', '\t')],
    ['a declared delimiter', `sep=~\n${clean.replaceAll(',', '~')}`],
    ['old Mac line ends', clean.replaceAll('\n', '\r')],
    ['titles and blank rows', `"Changes, March\n\nRun by HR,,,\n${clean},,,\n\n`],
    ['padding columns', clean.replaceAll('\n', ',,\n')],
    ['a repeated header', `${clean}${HEADER}\n\x1a`],
  ])('is the same with %s', async (...[, content, options]) => {
    expect(eventsOf(await read(content, options))).toEqual([
      { type: 'joiner', person_id: '001', effective_at: '2027-03-15', attributes: { department: 'Büro €' } },
      { type: 'leaver', person_id: '002', effective_at: '2027-04-01', attributes: {} },
    ]);
  });

  it('keeps any text and its line, whatever the delimiter, line ends, encoding and chunks', () => {
    const text = fc.string({ unit: fc.constantFrom(...'aé漢😀 ,;\t|"\n'), maxLength: 12 });
    const layout = fc.record({
      delimiter: fc.constantFrom(',', ';', '\t', '|'),
      lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
      encoding: fc.constantFrom<BufferEncoding>('utf8', 'utf16le'),
      chunkSize: fc.integer({ min: 1, max: 40 }),
    });
    const texts = fc.array(text, { maxLength: 60, size: 'max' });
    const property = fc.asyncProperty(texts, layout, async (values, { delimiter, lineEnd, encoding, chunkSize }) => {
      const rows = values.map(
        (value, i) => `joiner${delimiter}2027-03-15${delimiter}${i}${delimiter}"${value.replaceAll('"', '""')}"`,
      );
      const content = [HEADER.replaceAll(',', delimiter), ...rows].join('\n').replaceAll('\n', lineEnd);
      const found = await read(Buffer.from(content, encoding), {}, chunkSize);
      expect(found.map((row) => [row.row, 'event' in row && row.event.attributes.department])).toEqual(
        values.map((value, i) => [
          [HEADER, ...rows.slice(0, i), ''].join('\n').split('\n').length,
          value.trim() || undefined,
        ]),
      );
    });
    return fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe('a bad row', () => {
  it.each([
    ['joiner,2027-03-15,2', /^3 row: .*3 cells where the header has 4/],
    ['joiner,2027-03-15,2,Sales, North', /^3 row: .*5 cells/],
    ['joiner,2027-03-15,2,Sa"les', /^3 department: A quote is out of place/],
    ['joiner,2027-03-15,2,"Sales', /^3 department: .*not closed/],
    ['joiner,,2,Sales', /^3 effective_date: The cell is empty/],
    ['joiner,2027-02-30,2,Sales', /^3 effective_date: "2027-02-30" is not a date/],
    ['joiner,464,2,Sales', /^3 effective_date: .*not a date/],
    ['joiner,2027-03-15,1.0001E+4,Sales', /^3 employee_id: .*spreadsheet/],
    ['joiner,2027-03-15,10001.0,Sales', /^3 employee_id: .*spreadsheet/],
    ['joiner,2027-03-15,"10,001",Sales', /^3 employee_id: .*spreadsheet/],
  ])('is reported alone: %s', async (bad, report) => {
    const rows = await read(
      file('joiner,2027-03-15,1,Sales', bad, 'joiner,2027-03-15,3,"Sales"', 'joiner,2027-03-15,4,'),
    );
    expect(outline(rows)).toEqual(['2 1', expect.stringMatching(report), '4 3', '5 4']);
  });

  it('swallows nothing when a later stray quote closes its own', async () => {
    const rows = await read(file('joiner,2027-03-15,1,"Sales', 'leaver,2027-03-15,2,', 'joiner,2027-03-15,3,Disks 5"'));
    expect(outline(rows)).toEqual([
      expect.stringMatching(/^2 department/),
      '3 2',
      expect.stringMatching(/^4 department/),
    ]);
  });

  it('is reported when it is too long', async () => {
    const rows = await read(file(`joiner,2027-03-15,1,${'x'.repeat(200_000)}`, 'joiner,2027-03-15,2,'));
    expect(outline(rows)).toEqual(['2 row: The row is longer than 65,536 characters.', '3 2']);
  });

  it('is reported when it has a value under no header', async () => {
    expect(outline(await read(`${HEADER},\njoiner,2027-03-15,1,Sales,North`))).toEqual([
      expect.stringMatching(/^2 column 5: "North"/),
    ]);
  });
});

describe('day and month', () => {
  it('take their order from a later row', async () => {
    expect(datesOf(await read(dated('03/04/2027', '25/04/2027')))).toEqual(['2027-04-03', '2027-04-25']);
    expect(datesOf(await read(dated('03/04/2027', '04/25/2027')))).toEqual(['2027-03-04', '2027-04-25']);
  });

  it('need no order when they are equal', async () => {
    expect(datesOf(await read(dated('04/04/2027')))).toEqual(['2027-04-04']);
  });

  it('follow the option, against which a row can be wrong', async () => {
    const rows = await read(dated('03/04/2027', '25/04/2027', '3/4/85'), { dateOrder: 'mdy' });
    expect(datesOf(rows)).toEqual(['2027-03-04', 'error', '1985-03-04']);
  });

  it.each([
    [['2027-04-25', '03/04/2027'], /"03\/04\/2027" on line 3 .*--date-order/],
    [['25/04/2027', '04/25/2027'], /line 2 has the day first, but .* line 3 has the month first/],
    [['27/03/15'], /line 2 has a two-digit year/],
  ])('are not guessed in %j', async (dates, message) => {
    await expect(read(dated(...dates))).rejects.toMatchObject(refusal('date_order', message));
  });
});

describe('a whole file', () => {
  it.each<[string | Buffer, RegExp]>([
    ['PK\x03\x04\x14\0', /XLSX/],
    [createHash('shake128', { outputLength: 4000 }).update('noise').digest(), /binary/],
    ['[\n  {"name": "Ada"}\n]', /no key for employee_id/],
    ['[{"id": 1}, {"id"', /cut short, after item 1/],
    ['{"a": [{"id": 1}], "b": [{"id": 2}]}', /several lists/],
    ['{"error": {"code": {"n": 1}}}', /no key for employee_id/],
    ['joiner,2027-03-15,1', /No header row/],
    ['Changes\nevent_type;employee_id\njoiner;1', /line 2 .* no column for effective_date/],
  ])('is refused with the cause (%#)', async (content, message) => {
    await expect(read(content)).rejects.toMatchObject(refusal('file', message));
  });

  it.each([7, 65_536])('is refused at the line of an invalid byte, in chunks of %d', async (chunkSize) => {
    const content = Buffer.from(
      file(...Array(300).fill('joiner,2027-03-15,1,'), 'joiner,2027-03-15,2,\xce\xf2\xe4\xe5\xeb'),
      'latin1',
    );
    await expect(read(content, {}, chunkSize)).rejects.toMatchObject(refusal('encoding', /^Line 302 .*--encoding/));
  });

  it('is refused with an unknown encoding', async () => {
    await expect(read(file(), { encoding: 'morse' })).rejects.toMatchObject(refusal('encoding', /"morse"/));
  });

  it('is read only as far as its rows are taken', async () => {
    let closed = false;
    async function* endless() {
      try {
        yield Buffer.from(file());
        while (true) yield Buffer.from('joiner,2027-03-15,1,Sales\n');
      } finally {
        closed = true;
      }
    }
    for await (const { row } of readHrFile(endless(), {}, notes)) if (row === 50_000) break;
    expect(closed).toBe(true);
  });
});

describe('a roster', () => {
  const ROWS = [
    ['Employee ID', 'Dept', 'Hire Date', 'Termination Date', 'Status'],
    ['007', 'Büro', '2020-03-25', '', 'Active'],
    ['008', '', '2019-01-02', '2027-03-15', 'Terminated'],
  ];
  const PEOPLE = [
    {
      person_id: '007',
      hire_date: '2020-03-25',
      termination_date: null,
      status: 'active',
      attributes: { department: 'Büro' },
    },
    {
      person_id: '008',
      hire_date: '2019-01-02',
      termination_date: '2027-03-15',
      status: 'terminated',
      attributes: { department: null },
    },
  ];
  const csv = ROWS.map((row) => row.join()).join('\n');
  const objects = ROWS.slice(1).map((row) =>
    Object.fromEntries(row.flatMap((cell, i) => (cell ? [[ROWS[0][i], cell]] : []))),
  );
  const people = async (...given) => (await read(...given)).map((row) => row.person ?? row);
  const workbook = (...sheets) => writeXlsx(sheets.map((data, i) => ({ data, sheet: `Sheet ${i}` }))).toBuffer();

  it.each([
    ['CSV', csv],
    ['TSV', csv.replaceAll(',', '\t')],
    ["a spreadsheet's day numbers", csv.replace('2020-03-25', '43915')],
    ['times of midnight', csv.replace(/\d{4}-\d\d-\d\d/g, '$& 00:00:00')],
    ['a date that means none', csv.replace(',,Active', ',9999-12-31,A')],
    ["a report's parameters", `Employee ID:,All\n\n${csv}`],
    ['JSON', JSON.stringify(objects, null, 2)],
    ['wrapped JSON', JSON.stringify({ links: [{ rel: 'self' }], count: 2, workers: objects })],
    ['JSON Lines', objects.map((object) => JSON.stringify(object)).join('\r\n')],
  ])('is the same as %s', async (_, content) => {
    const blanks = (person) => ({
      termination_date: null,
      ...person,
      attributes: { department: null, ...person.attributes },
    });
    expect((await people(content, {}, 7)).map(blanks)).toEqual(PEOPLE);
  });

  it('is the same as a workbook with a title, real dates and padded numbers', async () => {
    const date = (text) => ({ value: new Date(text), type: Date, format: 'dd/mm/yyyy' });
    const id = (value) => ({ value, format: '000' });
    const data = [
      ['Staff list'],
      [],
      ROWS[0],
      [id(7), 'Büro', date('2020-03-25'), null, 'Active'],
      [id(8), null, date('2019-01-02'), date('2027-03-15'), 'Terminated'],
    ];
    expect(await people(await workbook([['Read me']], data))).toEqual(PEOPLE);
  });

  it('is not chosen from among several sheets', async () => {
    const both = await workbook(ROWS.slice(0, 2), ROWS);
    await expect(read(both)).rejects.toMatchObject(refusal('sheet', /"Sheet 0", "Sheet 1"/));
    expect(await people(both, { sheet: 'sheet 1' })).toEqual(PEOPLE);
  });

  it('is refused as a workbook that would unzip to too much', async () => {
    const bytes = await workbook(ROWS);
    bytes.writeUInt32LE(2 ** 30, bytes.lastIndexOf('PK\x01\x02') + 24);
    await expect(read(bytes)).rejects.toMatchObject({ kind: 'too_large', message: expect.stringContaining('512 MiB') });
  });

  it("follows its source's mapping", async () => {
    const options = {
      columns: { 'Pers.-Nr.': 'employee_id', Lage: 'status', Gehalt: null },
      statuses: { ruhend: 'suspended' },
    };
    expect(await people('Pers.-Nr.;Lage;Gehalt\n1;Ruhend;9', options)).toEqual([
      { person_id: '1', status: 'suspended', attributes: {} },
    ]);
  });

  it.each([
    ['id,status\n1,Maybe', 'status'],
    ['id,status\n1,Pre-hire', 'status'],
    ['id,type\n1,leaver', 'type'],
    ['id,n\nTotal,5', 'id'],
    ['id,n\nNo records found,', 'id'],
    ['id,n\n#N/A,1', 'id'],
    ['{"id": {"a": 1}}', 'id'],
    [`{"id": 1, "a": ${'['.repeat(20_000)}${']'.repeat(20_000)}}\n{"id": 2}`, 'row'],
    ['{"id": 12345678901234567890}', 'id'],
    ['{"id": 1, oops\n{"id": 2}', 'row'],
  ])('guesses nothing (%#)', async (content, field) => {
    expect((await read(content))[0]).toMatchObject({ errors: [{ field }] });
  });

  it.each(['1/1/1900', '30.12.1899', '0001-01-01', '1753-01-01', '01/01/1970'])(
    'takes %s for no date',
    async (date) => {
      expect(await people(`id,Date Left\n1,${date}`)).toMatchObject([{ termination_date: null }]);
    },
  );

  it("lets a dismissal count before a contract's end, and without its bad details", async () => {
    const [row] = await read('id,Status,Contract End Date,Manager,Hire Date\n1,Dismissed,2090-06-30,1.2E+9,soon');
    expect(row).toMatchObject({
      person: { status: 'terminated', termination_date: null },
      warnings: [
        {
          message: expect.stringContaining('Manager: … looks like an id'),
          values: [{ text: '"1.2E+9"' }, { text: '"soon"' }],
        },
      ],
    });
  });

  it('takes a key that an item leaves out for no word', async () => {
    expect(
      (await people('[{"id": 1}, {"id": 2, "termination_date": null}]')).map((person) => 'termination_date' in person),
    ).toEqual([false, true]);
  });

  it('says when it has guessed the encoding, and does not guess at Polish', async () => {
    await read(Buffer.from(csv, 'latin1'));
    expect(notes.warnings).toEqual([expect.stringContaining('windows-1252')]);
    await expect(read(Buffer.from('id,name\n1,Pawe\xb3 G\xb9bka', 'latin1'))).rejects.toMatchObject(
      refusal('encoding', /^Line 2/),
    );
  });

  it.each(['', '\ufeff \n\n', '[]'])('may be empty: %j', async (content) => {
    expect([await read(content), notes.kind]).toEqual([[], null]);
  });
});
