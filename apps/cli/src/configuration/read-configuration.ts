import { readFileSync } from 'node:fs';
import { parseDocument, visit } from 'yaml';
import { invalid, invalidFields } from '@tenure/platform/runtime';
import { CONFIGURATION, type Configuration } from './configuration';

/** Windows PowerShell's `>` writes UTF-16. A code page is not guessed at, since a misread name is another object. */
function decode(bytes: Buffer, file: string): string {
  const mark = bytes.subarray(0, 2).toString('hex');
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  const read = (fatal: boolean): string => new TextDecoder(encoding, { fatal }).decode(bytes).replace(/\r\n?/g, '\n');
  try {
    return read(true);
  } catch {
    const line = read(false)
      .split('\n')
      .findIndex((text) => text.includes('\uFFFD'));
    throw invalid(file, `line ${line + 1} is not ${encoding.toUpperCase()}. Save the file as UTF-8.`);
  }
}

export function parseConfiguration(bytes: Buffer, file: string): Configuration {
  const document = parseDocument(decode(bytes, file));
  const [fault] = document.errors;
  if (fault) throw invalid(file, fault.message.trimEnd());
  if (document.contents === null) throw invalid(file, 'is empty');
  // Conditions compare text, so the cost centre 0042 must not become 42, nor the grade 1.10 become 1.1.
  visit(document, {
    Pair(_, pair) {
      if (String(pair.key) !== 'value') return;
      visit(pair.value as Parameters<typeof visit>[0], {
        Scalar(_key, scalar) {
          if (typeof scalar.value === 'number' && String(scalar.value) !== scalar.source) scalar.value = scalar.source;
        },
      });
    },
  });
  const { data, error } = CONFIGURATION.safeParse(document.toJS());
  if (error)
    throw invalidFields(
      error.issues.slice(0, 20).map(({ path, message }) => ({ field: path.join('.') || file, message })),
    );
  return data;
}

export function readConfiguration(file: string): Configuration {
  return parseConfiguration(readFileSync(file), file);
}
