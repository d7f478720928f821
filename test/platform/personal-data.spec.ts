import { goesWhole } from '@tenure/platform/database';
import { query } from '@tenure/platform/testing';
import { declaredTables } from '../personal-data';
import { embedded } from '../servers';

const CANNOT_HOLD_TEXT = /^_?(uuid|bool|int[248]|float[48]|timestamptz)$/;
const HOW = `Declare each in src/personal-data.ts of the library that owns its table, as in
  my_table: { status: NONE, name: CONFIGURATION, note: clearedBy('user_id') },
or, if the whole row goes with the person,
  my_table: deletedBy('user_id'),
libs/platform/database/src/personal-data.ts explains the choices.`;

let columns, declared;

beforeAll(async () => {
  declared = await declaredTables();
  columns = await query(
    embedded.env.TENURE_DATABASE_URL,
    `SELECT table_name AS table, column_name AS name, udt_name AS type, is_nullable = 'YES' AS nullable
     FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name)
     WHERE table_schema = 'public' AND table_type = 'BASE TABLE' AND table_name <> 'migrations'
     ORDER BY 1, 2`,
  );
});

function undeclared(some) {
  const tables = Object.fromEntries(declared);
  return some
    .filter(({ type }) => !CANNOT_HOLD_TEXT.test(type))
    .filter(({ table, name }) => !(table in tables && (goesWhole(tables[table]) || name in tables[table])))
    .map(({ table, name }) => `${table}.${name}`);
}

it('says of every column whether it can hold personal values', () => {
  const missing = undeclared(columns);
  expect(missing.length === 0 ? '' : `Not declared: ${missing.join(', ')}.\n${HOW}`).toBe('');
});

it('notices a new column and a new table', () => {
  const added = [
    { table: 'users', name: 'nickname', type: 'text' },
    { table: 'badges', name: 'photo', type: 'bytea' },
    { table: 'badges', name: 'user_id', type: 'uuid' },
  ];
  expect(undeclared(added)).toEqual(['users.nickname', 'badges.photo']);
});

it('declares each table once, and only what the schema has and erasure can carry out', () => {
  const problems = declared.flatMap(([table, treatment], index) => {
    const column = (name) => columns.find((each) => each.table === table && each.name === name);
    const own = goesWhole(treatment) ? [] : Object.entries(treatment);
    const keys = goesWhole(treatment) ? treatment.deletedBy : own.flatMap(([, { by = [] }]) => by);
    return [
      ...(declared.findIndex(([name]) => name === table) < index ? [`${table} is declared twice`] : []),
      ...own.filter(([name]) => !column(name)).map(([name]) => `${table}.${name} does not exist`),
      ...own
        .filter(([name, { kind }]) => kind === 'cleared' && !column(name)?.nullable)
        .map(([name]) => `${table}.${name} cannot be null`),
      ...keys.filter((name) => column(name)?.type !== 'uuid').map((name) => `${table}.${name} is no id`),
    ];
  });
  expect(problems).toEqual([]);
});
