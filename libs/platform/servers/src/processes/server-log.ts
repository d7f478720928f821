import { closeSync, copyFileSync, fstatSync, ftruncateSync, openSync, readFileSync } from 'node:fs';

const MAX_BYTES = 8 * 1024 * 1024;
const CHECK_EVERY_MS = 5_000;
const LINES_IN_ERRORS = 12;

export interface ServerLog {
  /** Servers write straight to the file: on a pipe they would stall whenever this process is busy. */
  readonly descriptor: number;
  /** Leaves what has been written so far out of `recent` and `failure`. */
  readonly mark: () => void;
  readonly recent: () => string;
  readonly failure: (summary: string) => Error;
  readonly close: () => void;
}

/** Opens a log whose content moves to `<path>.1` whenever it has grown too large. */
export function openServerLog(path: string): ServerLog {
  const descriptor = openSync(path, 'a', 0o600);
  let start = 0;

  const rotate = (): void => {
    try {
      if (fstatSync(descriptor).size <= MAX_BYTES) return;
      copyFileSync(path, `${path}.1`);
      ftruncateSync(descriptor);
      start = 0;
    } catch (error) {
      process.emitWarning(`Could not rotate ${path}: ${(error as Error).message}`);
      clearInterval(timer);
    }
  };
  const timer = setInterval(rotate, CHECK_EVERY_MS).unref();
  rotate();

  const recent = (): string => readFileSync(path).subarray(start).toString();
  return {
    descriptor,
    recent,
    mark: () => {
      start = fstatSync(descriptor).size;
    },
    failure: (summary) => {
      const lines = recent().split('\n').filter(saysSomething).slice(-LINES_IN_ERRORS);
      return new Error([`${summary} The end of ${path}:`, ...lines].join('\n  '));
    },
    close: () => {
      clearInterval(timer);
      closeSync(descriptor);
    },
  };
}

/** Java's stack frames would push the cause out of view. */
function saysSomething(line: string): boolean {
  return line.trim() !== '' && !/^\s+(at |\.\.\. \d+ more)/.test(line);
}
