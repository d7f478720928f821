import { destination, pino, stdTimeFunctions } from 'pino';
import { messageOf } from './errors';

/** Drivers attach queries and their parameters to errors, and those hold personal values. */
function describeError(error: unknown): object {
  return { message: messageOf(error), stack: error instanceof Error ? error.stack : undefined };
}

/** JSON lines on standard error; standard output is for people and for `--json`. */
export const log = pino(
  {
    level: 'warn',
    base: { pid: process.pid },
    timestamp: stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    serializers: { err: describeError },
  },
  destination({ dest: 2, sync: true }),
);
