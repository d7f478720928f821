import fc from 'fast-check';
import { fill, spellOut } from './fill';

const URL = 'https://tenure.example/$&';

it("gives users' text back as it was, whatever it spells with its neighbours", () => {
  const text = fc
    .array(fc.constantFrom('{', '}', '{{', '}}', 'url', 'brace', 'name', '{{url}}', '{{brace}}', '{{item}}', '$&'))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, text, (name, item) => {
      const sent = spellOut(fill('{{{{name}}{{ item }}}} at {{url}}', { name, item }), URL);
      expect(sent).toBe(`{{${name}${item}}} at ${URL}`);
    }),
    { seed: 16, numRuns: 1000 },
  );
});
