import { SaxesParser } from 'saxes';
import { fromBufferPromise, type Entry, type ZipFile } from 'yauzl';
import { DomainError, invalid, present, tooLarge } from '@tenure/platform/runtime';

const MIB = 1024 * 1024;
const MOST_ZIPPED = 64 * MIB;
const MOST_UNZIPPED = 512 * MIB;
const MOST_PARTS = 10_000;
const LONGEST_TEXT = MIB;
const DEEPEST = 100;

/** Names are given without their namespace prefixes. */
export interface XmlReader {
  open?(name: string, attributes: Record<string, string | undefined>): void;
  text?(text: string): void;
  close?(name: string): void;
}

export function damaged(): Error {
  return invalid(
    'file',
    'The file is a damaged workbook, or a ZIP archive that is none. Save it again as XLSX or CSV.',
  );
}

function largerThan(most: number, state: string): Error {
  return tooLarge('file', `A workbook must be ${most / MIB} MiB at most ${state}. Save it as CSV.`);
}

function local(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** The XML files in a workbook. An archive's index is at its end, so the archive itself is held in memory. */
export class WorkbookParts {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(bytes: AsyncIterable<Uint8Array>): Promise<WorkbookParts> {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of bytes) {
      if ((size += chunk.length) > MOST_ZIPPED) throw largerThan(MOST_ZIPPED, 'as a file');
      chunks.push(chunk);
    }
    const entries = new Map<string, Entry>();
    try {
      const zip = await fromBufferPromise(Buffer.concat(chunks));
      let unzipped = 0;
      for await (const entry of zip.eachEntry()) {
        // yauzl fails an entry that turns out larger than it says.
        if ((unzipped += entry.uncompressedSize) > MOST_UNZIPPED) throw largerThan(MOST_UNZIPPED, 'when unzipped');
        if (entries.set(entry.fileName.toLowerCase(), entry).size > MOST_PARTS) throw damaged();
      }
      return new WorkbookParts(zip, entries);
    } catch (error) {
      throw error instanceof DomainError ? error : damaged();
    }
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  /** Pauses after each chunk, so that the caller can pass on what the reader has gathered. */
  async *walk(path: string, reader: XmlReader): AsyncGenerator<void> {
    const parser = new SaxesParser();
    const seen = { depth: 0, since: 0 };
    parser.on('opentag', ({ name, attributes }) => {
      if (++seen.depth > DEEPEST) throw damaged();
      seen.since = 0;
      reader.open?.(local(name), attributes);
    });
    parser.on('closetag', ({ name }) => {
      seen.depth--;
      reader.close?.(local(name));
    });
    for (const event of ['text', 'cdata'] as const) parser.on(event, (text) => reader.text?.(text));
    try {
      const stream = await this.zip.openReadStreamPromise(present(this.entries.get(path.toLowerCase()), 'the part'));
      const decoder = new TextDecoder();
      for await (const chunk of stream as AsyncIterable<Buffer>) {
        if (seen.since > LONGEST_TEXT) throw damaged();
        seen.since += chunk.length;
        parser.write(decoder.decode(chunk, { stream: true }));
        yield;
      }
      parser.close();
    } catch (error) {
      throw error instanceof DomainError ? error : damaged();
    }
  }

  /** @param most how large the part may be, since all of it is kept */
  async read(path: string, reader: XmlReader, most = 16 * MIB): Promise<void> {
    if ((this.entries.get(path.toLowerCase())?.uncompressedSize ?? 0) > most) throw largerThan(most, `in ${path}`);
    for (const chunks = this.walk(path, reader); !(await chunks.next()).done;);
  }
}
