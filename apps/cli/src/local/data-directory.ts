import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const PRIVATE = { mode: 0o600, flush: true };

/** The small secrets that a local Tenure keeps beside its database. */
export class DataDirectory {
  constructor(readonly path: string) {}

  read(name: string): string | null {
    const file = join(this.path, name);
    return existsSync(file) ? readFileSync(file, 'utf8').trim() : null;
  }

  write(name: string, content: string): void {
    renameSync(this.draft(name, content), join(this.path, name));
  }

  /** Linked into place, so that neither a crash nor a second start can leave half a key or replace one in use. */
  masterKey(): string {
    const existing = this.read('master.key');
    if (existing !== null) return existing;
    const key = randomBytes(32).toString('base64url');
    const draft = this.draft('master.key', key);
    try {
      linkSync(draft, join(this.path, 'master.key'));
    } finally {
      rmSync(draft);
    }
    return key;
  }

  private draft(name: string, content: string): string {
    mkdirSync(this.path, { recursive: true });
    const draft = join(this.path, `${name}.${process.pid}.tmp`);
    writeFileSync(draft, `${content}\n`, PRIVATE);
    return draft;
  }
}
