import { joinWordings, quoted, spelledOut, wordFields } from './wording';

it("keeps values out of the message, and takes no header's or value's text for a gap", () => {
  const all = wordFields([
    { field: 'Start…', ...joinWordings([quoted('"Ada…$&"'), ' is not a date.']) },
    { field: 'id', message: 'The cell is empty.' },
    { field: '😀', ...joinWordings([quoted('"x"'), ' or ', quoted('"y"')]) },
  ]);
  expect(all.message).toBe('Start…: … is not a date.; id: The cell is empty.; 😀: … or …');
  expect(spelledOut(all)).toBe('Start…: "Ada…$&" is not a date.; id: The cell is empty.; 😀: "x" or "y"');
});
