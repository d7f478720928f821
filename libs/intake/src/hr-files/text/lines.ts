import { undecodable, UndecodableBytes } from './decode-text';

export const MAX_ROW_LENGTH = 65_536;
export const TOO_LONG = `The row is longer than ${MAX_ROW_LENGTH.toLocaleString('en')} characters.`;

/** A file's lines, with a look ahead. An overlong line is cut to one character over the limit, to bound memory. */
export class Lines {
  /** The number of the line that `peek(0)` answers. */
  number = 1;
  private buffered: string[] = [];
  private position = 0;
  private readonly batches: AsyncGenerator<string[]>;

  constructor(texts: AsyncIterable<string>) {
    this.batches = splitLines(texts);
  }

  async peek(ahead: number): Promise<string | undefined> {
    while (this.position + ahead >= this.buffered.length) {
      const batch = await this.batches.next();
      if (batch.done) return undefined;
      this.buffered = this.buffered.slice(this.position).concat(batch.value);
      this.position = 0;
    }
    return this.buffered[this.position + ahead];
  }

  skip(count: number): void {
    this.position += count;
    this.number += count;
  }
}

async function* splitLines(texts: AsyncIterable<string>): AsyncGenerator<string[]> {
  let unfinished = '';
  let afterReturn = false;
  let count = 0;
  try {
    for await (const text of texts) {
      if (text === '') continue;
      const fresh = afterReturn && text.startsWith('\n') ? text.slice(1) : text;
      afterReturn = text.endsWith('\r');
      const lines = (unfinished + fresh).split(/\r\n|\r|\n/).map((line) => line.slice(0, MAX_ROW_LENGTH + 1));
      unfinished = lines.pop() ?? '';
      count += lines.length;
      yield lines;
    }
  } catch (error) {
    if (!(error instanceof UndecodableBytes)) throw error;
    throw undecodable(`Line ${count + 1}`, error);
  }
  // DOS tools end a file with Ctrl-Z.
  if (unfinished !== '' && unfinished !== '\x1a') yield [unfinished];
}
