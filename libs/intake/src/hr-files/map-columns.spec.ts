import { mapColumns } from './map-columns';

const destinations = (...headers: string[]) =>
  mapColumns(headers)
    .sort((a, b) => a.index - b.index)
    .map((column) => (column.kind === 'field' ? column.field : column.kind === 'attribute' ? column.path : null));

it.each([
  ['EVENT TYPE', 'type'],
  ['EffectiveDate', 'effective_at'],
  ['Emp. No.', 'person_id'],
  ['Employee #', 'person_id'],
  ['Timezone', 'time_zone'],
  ['E-Mail', ['email']],
  ['Dept', ['department']],
  ['Surname', ['last_name']],
  ['Manager ID', ['manager']],
  ['Manager Name', ['manager_name']],
  ['costCenter', ['cost_center']],
  ['Dept. Code', ['dept_code']],
  ['Metadata.Cost Center', ['metadata', 'cost_center']],
  ['Größe (cm)', ['größe_cm']],
  ['部署 名', ['部署_名']],
  ['विभाग', ['विभाग']],
  ['', null],
])('sends %j to %j', (header, destination) => {
  expect(destinations(header)).toEqual([destination]);
});

it('leaves a vague header as an attribute beside a better one', () => {
  expect(destinations('Type', 'Event Type', 'Title', 'Job Title')).toEqual([
    ['type'],
    'type',
    ['title'],
    ['job_title'],
  ]);
});

it("takes a bare id for the person's, unless the person has a column", () => {
  expect(destinations('id')).toEqual(['person_id']);
  expect(destinations('id', 'person_id')).toEqual(['id', 'person_id']);
});

it.each([
  ['office', 'Office'],
  ['Dept', 'Department'],
  ['employee_id', 'person_id'],
  ['metadata', 'metadata.cost_center'],
  ['a.b.c', 'a.b'],
])('refuses %s beside %s', (first, second) => {
  expect(() => mapColumns([first, second])).toThrow(`The columns "${first}" and "${second}" both set`);
});
