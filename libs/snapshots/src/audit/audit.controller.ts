import { Readable } from 'node:stream';
import { Controller, Query, Res } from '@nestjs/common';
import { stringify } from 'csv-stringify/sync';
import type { FastifyReply } from 'fastify';
import { Database, isUnfiltered, type Page } from '@tenure/platform/database';
import { Choice, Endpoint, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { AUDIT_ENTRY, auditListing, AuditQuery, entriesAfter, type ShownEntry } from './audit-entries';
import { Verifier, type Verification } from './verifier';

const COLUMNS = [
  'sequence',
  'at',
  'action',
  'actor_type',
  'actor_id',
  'actor_name',
  'subject_id',
  'subject_name',
  'reason',
  'details',
];

class ListQuery extends AuditQuery {
  @Choice(['json', 'csv', 'jsonl'], {
    optional: true,
    description: 'With csv or jsonl: all that match, the oldest first.',
  })
  format: string = 'json';
}

class VerifyQuery {
  @Text({ optional: true, description: 'The checkpoint that an earlier verification answered.' }) checkpoint?: string;
}

const { id, text, integer, flag, object, orNull } = schema;
const VERIFICATION = object(
  {
    valid: flag,
    events: integer,
    checkpoint: orNull(text),
    first_invalid: object({ reason: text, stream_id: orNull(id), revision: orNull(integer) }),
  },
  ['first_invalid'],
);

@Controller('audit')
export class AuditController {
  constructor(
    private readonly database: Database,
    private readonly verifier: Verifier,
  ) {}

  @Endpoint('GET /', {
    needs: 'audit:read',
    delegation: 'any',
    summary: 'List or export what was done, by whom and why',
    returns: schema.page(AUDIT_ENTRY),
  })
  async list(
    @Who() caller: Caller,
    @Query() query: ListQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Page<ShownEntry> | Readable> {
    const { format, ...filters } = query;
    const total = isUnfiltered(filters) ? 'SELECT coalesce(max(sequence), 0) FROM audit_entries' : undefined;
    if (format === 'json') return this.database.page<ShownEntry>(caller, { ...auditListing(query), total }, query);
    reply
      .type(query.format === 'csv' ? 'text/csv; charset=utf-8' : 'application/x-ndjson')
      .header('content-disposition', `attachment; filename="audit.${query.format}"`);
    return Readable.from(this.lines(caller, query));
  }

  @Endpoint('GET /verify', {
    needs: 'audit:read',
    summary: 'Check the hash chains against the signed checkpoints',
    returns: VERIFICATION,
  })
  verify(@Who() { tenantId }: Caller, @Query() { checkpoint }: VerifyQuery): Promise<Verification> {
    return this.verifier.verify(tenantId, checkpoint);
  }

  private async *lines(caller: Caller, query: ListQuery): AsyncGenerator<string> {
    if (query.format === 'csv') yield stringify([COLUMNS]);
    for (let after: number | undefined = 0; after !== undefined;) {
      const from: number = after;
      const read = await this.database.read(caller, (tx) => entriesAfter(tx, query, from, 1000));
      const entries: ShownEntry[] = (await caller.limit?.mask(read)) ?? read;
      yield query.format === 'csv'
        ? stringify(entries, { columns: COLUMNS, escape_formulas: true })
        : entries.map((entry) => `${JSON.stringify(entry)}\n`).join('');
      after = entries.at(-1)?.sequence;
    }
  }
}
