import { readHrRecord } from './hr-records';
import { readHrEvent } from './read-hr-event';

const MOVER = { id: 'e-1', source: 'hr', type: 'mover', person_id: '7' };
const fields = (read) => read.errors?.map(({ field }) => field);

it.each([
  [{ id: undefined, source: '' }, ['id', 'source']],
  [{ type: 'promotion' }, ['type']],
  [{ person_id: 'a\0b' }, ['person_id']],
  [{ effective_at: '2027-02-30' }, ['effective_at']],
  [{ time_zone: 'Mars/Olympus' }, ['time_zone']],
  [{ attributes: [] }, ['attributes']],
  [{ attributes: { time_zone: 'Eastern' } }, ['attributes']],
  [{ attributes: { email: 'nobody', manager: {} } }, ['attributes.email', 'attributes.manager']],
  [{ effectiveDate: '2030-01-01' }, ['effectiveDate']],
  [{ type: 'cancel' }, ['replaces']],
  [{ replaces: 'e-1' }, ['replaces']],
])('refuses %j, naming %j', (change, named) => {
  expect(fields(readHrEvent({ ...MOVER, ...change }))).toEqual(named);
});

it("takes numbers as ids, ignores a feed's own fields, and sets the user's own fields", () => {
  const attributes = { email: ' ada@example.com ', manager: 12, display_name: null };
  expect(readHrEvent({ ...MOVER, person_id: 7, trace: 'x', attributes }).event).toMatchObject({
    personId: '7',
    profile: { email: 'ada@example.com', manager: { externalId: '12' }, displayName: null },
  });
});

it('lets a leaver through without its bad details, but not with a bad date', () => {
  const leaver = {
    ...MOVER,
    type: 'leaver',
    time_zone: '',
    effective_at: '2027-05-14',
    occurred_at: 'today',
    attributes: { email: 'nobody', floor: 1 },
  };
  expect(readHrEvent(leaver)).toMatchObject({
    event: { type: 'leaver', occurredAt: null, profile: {}, attributes: { floor: 1 } },
    warnings: [expect.stringContaining('email')],
  });
  expect(fields(readHrEvent({ ...leaver, effective_at: 'soon' }))).toContain('effective_at');
});

it('reads a record as plain JSON or as a structured CloudEvent', () => {
  const record = (json) => readHrRecord({ value: Buffer.from(JSON.stringify(json)) });
  const data_base64 = Buffer.from(JSON.stringify(MOVER)).toString('base64');
  expect(record({ specversion: '1.0', id: 'outer', data: MOVER })).toEqual(record(MOVER));
  expect(record({ specversion: '1.0', data_base64 }).event.id).toBe('e-1');
  expect([null, Buffer.from('{'), Buffer.of(0xff)].map((value) => readHrRecord({ value }).errors[0].message)).toEqual([
    'is empty',
    'is not valid JSON',
    'is not valid UTF-8',
  ]);
});
