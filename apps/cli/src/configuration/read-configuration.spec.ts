import { parseConfiguration } from './read-configuration';

const policy = (value) =>
  `policies:\n  - name: Zürich\n    priority: 010\n    conditions: [{ attribute: site, operator: in, value: ${value} }]\n`;
const read = (bytes) => parseConfiguration(bytes, 'tenure.yaml').policies[0];
const wide = () => Buffer.from(`\uFEFF${policy('a')}`, 'utf16le');

it.each([
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${policy('a')}`)],
  ['UTF-16LE', wide()],
  ['UTF-16BE', wide().swap16()],
  ['bare carriage returns', Buffer.from(policy('a').replaceAll('\n', '\r'))],
])('reads %s', (_, bytes) => expect(read(bytes).name).toBe('Zürich'));

it.each([
  [Buffer.from(policy('a'), 'latin1'), 'line 2 is not UTF-8'],
  [Buffer.from('# Nothing yet\n'), 'is empty'],
  [Buffer.from('policies:\n\t- name: a\n'), /tenure\.yaml.*line 2/],
])('says what is wrong with a file that it cannot read (%#)', (bytes, message) =>
  expect(() => read(bytes)).toThrow(message),
);

it("keeps a condition's value as it was written", () => {
  expect(read(Buffer.from(policy('0042')))).toMatchObject({ priority: 10, conditions: [{ value: '0042' }] });
  expect(read(Buffer.from(policy('[1.10, 12e3, 9007199254740993, 5, true]'))).conditions[0].value).toEqual([
    '1.10',
    '12e3',
    '9007199254740993',
    5,
    true,
  ]);
});
