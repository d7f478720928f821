import { Body, Controller, Param, Query } from '@nestjs/common';
import { WebhookCredentials } from '@tenure/connectors/contract';
import { Database, type Page } from '@tenure/platform/database';
import { CommandRunner, forgetSecret, Keyring } from '@tenure/platform/event-store';
import {
  assertHolds,
  Choice,
  Endpoint,
  Integer,
  PageQuery,
  readInput,
  schema,
  Secret,
  Text,
  Url,
  Who,
  type Caller,
} from '@tenure/platform/http';
import { conflict, invalid, isoTime } from '@tenure/platform/runtime';
import { keepGivenSecret } from '@tenure/provisioning/contract';
import { AuditSink, auditSinks, SINK_TYPES, SinkState } from './sink';

class NewSink {
  @Text() name!: string;
  @Choice(SINK_TYPES) type!: AuditSink['type'];
  @Url({ schemes: ['https', 'http', 'tls', 'tcp'], description: 'For syslog, tls://host:port or tcp://host:port.' })
  url!: string;
  @Secret({ optional: true, description: "Splunk's token, or the webhook's whsec_ secret. Never shown again." })
  secret?: string;
  @Integer(0, 2 ** 31 - 1, { optional: true, description: 'It starts after this entry.' }) after_sequence: number = 0;
}

class SinkSecret {
  @Secret({ description: "Splunk's new token, or the webhook's new whsec_ secret. Never shown again." })
  secret!: string;
}

type Shown = AuditSink & Pick<SinkState, 'sequence' | 'last_error'>;

const returns = schema.row(AuditSink, { sequence: schema.integer, last_error: schema.orNull(schema.text) });
const SINKS = {
  select: 'audit_sinks.*, sequence, last_error',
  from: 'audit_sinks JOIN audit_sink_states USING (tenant_id, id)',
  order: 'name, id',
};

@Controller('audit/sinks')
export class SinksController {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /', {
    needs: 'audit:read',
    summary: 'List where the audit log is copied to, and how far',
    returns: schema.page(returns),
  })
  list(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<Shown>> {
    return this.database.page(caller.tenantId, SINKS, query);
  }

  @Endpoint('POST /', {
    sensitive: true,
    needs: 'tenant:write',
    summary: 'Copy the audit log to a SIEM',
    status: 201,
    returns,
  })
  create(@Who() caller: Caller, @Body() { secret, after_sequence: sequence, ...fields }: NewSink): Promise<Shown> {
    assertHolds(caller, 'audit:read');
    if ((fields.type === 'syslog') === fields.url.startsWith('http'))
      throw invalid('url', 'must be tls:// or tcp:// for syslog, and only then');
    if (fields.type === 'splunk_hec' && secret === undefined) throw invalid('secret', 'is required');
    if (fields.type === 'webhook') readInput(WebhookCredentials, { secret });
    return this.commands.run(caller, async (author) => {
      const { row } = await auditSinks.create(author, { ...fields, deleted_at: null });
      await keepGivenSecret(author.tx, this.keyring, caller, { id: row.id, kind: 'audit_sink_secret' }, secret ?? '');
      await author.tx.insert(SinkState, [
        { id: row.id, sequence, failures: 0, last_error: null, next_attempt_at: row.created_at },
      ]);
      return { ...row, sequence, last_error: null };
    });
  }

  @Endpoint('POST /:id/rotate', {
    sensitive: true,
    needs: 'tenant:write',
    summary: "Replace a sink's secret",
    returns: schema.row(AuditSink),
  })
  rotate(@Who() caller: Caller, @Param('id') id: string, @Body() { secret }: SinkSecret): Promise<AuditSink> {
    assertHolds(caller, 'audit:read');
    return this.commands.run(caller, async (author) => {
      const { type } = await auditSinks.get(author.tx, id);
      if (type === 'syslog') throw conflict('invalid_state', 'A syslog sink has no secret.');
      if (type === 'webhook') readInput(WebhookCredentials, { secret });
      await keepGivenSecret(author.tx, this.keyring, caller, { id, kind: 'audit_sink_secret' }, secret);
      return (await auditSinks.update(author, id, {}, 'rotated')).row;
    });
  }

  @Endpoint('DELETE /:id', {
    sensitive: true,
    needs: 'tenant:write',
    summary: 'Stop copying',
    returns: schema.row(AuditSink),
  })
  delete(@Who() caller: Caller, @Param('id') id: string): Promise<AuditSink> {
    return this.commands.run(caller, async (author) => {
      await auditSinks.get(author.tx, id);
      await author.tx.deleteAll(SinkState, 'id', [id]);
      await forgetSecret(author.tx, id);
      return (await auditSinks.update(author, id, { deleted_at: isoTime(Date.now()) }, 'deleted')).row;
    });
  }
}
