import { invalid } from '@tenure/platform/runtime';
import { shown } from '../table';

export const SNIFFED_BYTES = 1024;

const UTF_32 = 'The file is in UTF-32. Save it as UTF-8.';

const REFUSED_SIGNATURES = Object.entries({
  d0cf11e0: 'The file is an XLS or password-protected workbook. Save it as XLSX or CSV.',
  '1f8b': 'The file is compressed with gzip. Unpack it first.',
  '255044462d': 'The file is a PDF. Send CSV, XLSX or JSON.',
  fffe0000: UTF_32,
  '0000feff': UTF_32,
});

const BYTE_ORDER_MARKS = Object.entries({ efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' });

/** Names in use on Windows and in Python that the Encoding Standard does not list. */
const ALIASES = new Map([
  ['utf-8-sig', 'utf-8'],
  ['utf16', 'utf-16le'],
  ['utf16le', 'utf-16le'],
  ['utf16be', 'utf-16be'],
  ['latin-1', 'windows-1252'],
  ['macroman', 'macintosh'],
  ['mac-roman', 'macintosh'],
  ['cp874', 'windows-874'],
  ['cp932', 'shift_jis'],
  ['cp936', 'gbk'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
]);

/** What the file itself marks counts above the option, so that one setting can serve a mix of files. Null if neither says. */
export function detectEncoding(head: Buffer, named: string | undefined): string | null {
  const fallback = named === undefined ? null : standardName(named);
  const start = head.toString('hex', 0, 8);
  const refusal = REFUSED_SIGNATURES.find(([signature]) => start.startsWith(signature));
  if (refusal) throw invalid('file', refusal[1]);

  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  const encoding = marked?.[1] ?? unmarkedUtf16(head) ?? fallback;
  if (isBinary(new TextDecoder(encoding ?? 'utf-8').decode(head)))
    throw invalid('file', 'The file is binary, and neither text nor XLSX.');
  return encoding;
}

export function standardName(name: string): string {
  const label = name.trim().toLowerCase();
  try {
    return new TextDecoder(ALIASES.get(label) ?? label).encoding;
  } catch {
    throw invalid('encoding', `${shown(name)} is not a known encoding. Try utf-8, windows-1252 or shift_jis.`);
  }
}

/** Headers, digits and delimiters are ASCII, so in UTF-16 every other byte of them is zero. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zerosAt = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.abs(even - odd) <= head.length / 5) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** A stray control character is one row's problem. Compressed or random bytes are about a tenth control characters. */
function isBinary(text: string): boolean {
  const controls = text.match(/[^\t\n\r -\uffff]/g) ?? [];
  return controls.length > text.length / 20;
}
