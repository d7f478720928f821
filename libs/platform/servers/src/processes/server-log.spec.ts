import { mkdtempSync, readFileSync, rmSync, statSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { openServerLog } from './server-log';

it('moves a full log aside while its writer keeps the same descriptor', () => {
  jest.useFakeTimers();
  const directory = mkdtempSync(join(tmpdir(), 'tenure-log-'));
  const path = join(directory, 'server.log');
  const log = openServerLog(path);
  try {
    const written = writeSync(log.descriptor, Buffer.alloc(9 * 1024 * 1024));

    jest.runOnlyPendingTimers();
    writeSync(log.descriptor, 'next');

    expect(statSync(`${path}.1`).size).toBe(written);
    expect(readFileSync(path, 'utf8')).toBe('next');
  } finally {
    log.close();
    jest.useRealTimers();
    rmSync(directory, { recursive: true });
  }
});
