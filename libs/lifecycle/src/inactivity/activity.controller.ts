import { Body, Controller, Param } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Transaction } from '@tenure/platform/database';
import {
  checkInput,
  DateOrTime,
  Endpoint,
  ForeignId,
  Id,
  ListOf,
  schema,
  Text,
  Who,
  type Caller,
} from '@tenure/platform/http';
import { describeFields, instantOf, isoTime, MINUTE, runsOf } from '@tenure/platform/runtime';
import { readSettings, RulesCache, type TenantRules } from '@tenure/policies/contract';
import { emailKey } from '../identities/identity-claims';
import { decideIdentities } from '../identities/identity.commands';
import { UserRow } from '../users/users.projection';
import { getIdentity } from '../users/users.queries';
import { ActivityRow, reprieves } from './activity';
import { noteUses, type Use } from './uses';

class ActivityReport {
  @Id({ optional: true }) user_id?: string;
  @ForeignId({ optional: true }) external_id?: string;
  @Text({ optional: true }) email?: string;
  @DateOrTime({ optional: true, description: 'Now, unless given.' }) at?: string;
  @Id({ optional: true, description: 'The entitlement that they used.' }) entitlement_id?: string;
  @Id({ optional: true, description: 'The tool that an agent used.' }) tool_id?: string;
}

class ActivityBatch {
  @ListOf(ActivityReport, { most: 1000, checkItems: false }) events!: unknown[];
}

type Column = 'id' | 'external_id' | 'email_key';
type Report = ({ column: Column; value: string } & Omit<Use, 'user_id'>) | { error: string };
type Result = { status: 'recorded'; user_id: string } | { status: 'rejected'; error: string };

const RESULTS = schema.object({
  results: schema.list(
    schema.object({ status: schema.choice(['recorded', 'rejected']), user_id: schema.id, error: schema.text }, [
      'user_id',
      'error',
    ]),
  ),
});

function readReport(raw: unknown, { entitlements, tools }: TenantRules): Report {
  const { input, errors } = checkInput(ActivityReport, raw, { name: 'event' });
  if (errors.length > 0) return { error: describeFields(errors) };
  const instant = input.at === undefined ? Date.now() : instantOf(input.at);
  if (instant > Date.now() + 5 * MINUTE) return { error: 'at: must not be in the future' };
  const { entitlement_id, tool_id } = input;
  if (entitlement_id !== undefined && !entitlements.has(entitlement_id))
    return { error: 'There is no such entitlement.' };
  if (tool_id !== undefined && !tools.has(tool_id)) return { error: 'There is no such tool.' };
  const use = { at: isoTime(instant), entitlement_id, tool_id };
  if (input.user_id !== undefined) return { column: 'id', value: input.user_id, ...use };
  if (input.external_id !== undefined) return { column: 'external_id', value: input.external_id, ...use };
  if (input.email !== undefined) return { column: 'email_key', value: emailKey(input.email), ...use };
  return { error: 'event: needs a user_id, an external_id or an email' };
}

async function record(tx: Transaction, reports: Report[]): Promise<Result[]> {
  const ids = new Map<string, string>();
  for (const [column, own] of Map.groupBy(
    reports.filter((report) => 'column' in report),
    (report) => report.column,
  )) {
    for (const user of await tx.findAll(
      UserRow,
      column,
      own.map(({ value }) => value),
    ))
      ids.set(`${column} ${String(user[column])}`, user.id);
  }
  const latest = new Map<string, string>();
  const uses: Use[] = [];
  const results = reports.map((report): Result => {
    if ('error' in report) return { status: 'rejected', error: report.error };
    const id = ids.get(`${report.column} ${report.value}`);
    if (id === undefined) return { status: 'rejected', error: 'There is no such user.' };
    if (report.at > (latest.get(id) ?? '')) latest.set(id, report.at);
    uses.push({ ...report, user_id: id });
    return { status: 'recorded', user_id: id };
  });
  // Sorted, so that two reports lock their rows in one order.
  const rows = [...latest].sort().map(([user_id, last_active_at]) => ({ user_id, last_active_at }));
  await tx.upsert(ActivityRow, rows, { when: 'activity.last_active_at < excluded.last_active_at' });
  await noteUses(tx, uses);
  return results;
}

@Controller()
export class ActivityController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('POST /activity', { needs: 'activity:write', summary: 'Report that people were active', returns: RESULTS })
  async report(@Who() caller: Caller, @Body() { events }: ActivityBatch): Promise<{ results: Result[] }> {
    const results = await this.database.write(caller.tenantId, async (tx) => {
      const rules = await this.rules.current(tx);
      return record(
        tx,
        events.map((event) => readReport(event, rules)),
      );
    });
    const commands = await this.database.read(caller.tenantId, async (tx) => reprieves(tx, await readSettings(tx)));
    for (const run of runsOf(commands, 1000))
      await this.bus.request(decideIdentities, { ...caller, requestId: null }, run);
    return { results };
  }

  @Endpoint('GET /users/:id/activity', {
    needs: 'users:read',
    summary: 'When a user was last reported active',
    returns: schema.object({ last_active_at: schema.orNull(schema.time) }),
  })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<{ last_active_at: string | null }> {
    return this.database.read(caller.tenantId, async (tx) => {
      await getIdentity(tx, id);
      const [activity] = await tx.findAll(ActivityRow, 'user_id', [id]);
      return { last_active_at: activity?.last_active_at ?? null };
    });
  }
}
