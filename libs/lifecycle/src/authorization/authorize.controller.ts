import { Body, Controller } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import {
  AttributesField,
  DateOrTime,
  Endpoint,
  Id,
  Nested,
  schema,
  Text,
  TimeZone,
  Who,
  type Caller,
} from '@tenure/platform/http';
import { forbidden, instantOf, invalid, isoTime, notFound } from '@tenure/platform/runtime';
import { RulesCache, type TenantRules, type Tool } from '@tenure/policies/contract';
import type { Attributes } from '@tenure/rules';
import { loadIdentity } from '../identities/load-identities';
import { presentIdentity } from '../identities/present-identity';
import { noteUse } from '../inactivity/activity';
import { noteUses } from '../inactivity/uses';
import { authorize, VERDICTS, type Authorization, type Context } from './authorize';

class ContextInput {
  @DateOrTime({ optional: true, description: 'For conditions on time only. Access is always as of now.' })
  time?: string;
  @TimeZone({ optional: true, description: "The tenant's, unless given." }) time_zone?: string;
  @Text({ optional: true }) location?: string;
  @Text({ optional: true }) device_trust?: string;
  @AttributesField() attributes?: Attributes;
}

class Question {
  @Id({ optional: true, description: 'A user or a non-human identity. The caller, unless given.' })
  identity_id?: string;
  @Text({ optional: true }) permission?: string;
  @Text({ optional: true, description: 'Its name or its id.' }) tool?: string;
  @Nested(ContextInput, { optional: true }) context?: ContextInput;
}

const returns = schema.object({
  identity_id: schema.id,
  allowed: schema.flag,
  code: schema.choice(VERDICTS),
  reason: schema.text,
  entitlement_ids: schema.list(schema.id),
});

function toolNamed({ tools }: TenantRules, name: string): Tool {
  const tool = tools.get(name.toLowerCase()) ?? tools.values().find((each) => each.name === name);
  if (tool === undefined) throw notFound('tool', 'tool');
  return tool;
}

function contextOf(
  { time, time_zone, location, device_trust, attributes }: ContextInput,
  { settings }: TenantRules,
  riskScore: number | null,
): Context {
  const timeZone = time_zone ?? settings.time_zone;
  return {
    time: time === undefined ? Date.now() : instantOf(time, timeZone),
    timeZone,
    location,
    deviceTrust: device_trust,
    attributes,
    riskScore,
  };
}

@Controller()
export class AuthorizeController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('POST /authorize', {
    needs: 'signed-in',
    scopes: ['self:write', 'access:read'],
    summary: 'Whether an identity may use a permission or a tool now',
    returns,
  })
  async authorize(@Who() caller: Caller, @Body() question: Question): Promise<Authorization & { identity_id: string }> {
    const { identity_id: id = caller.userId, permission, tool, context = {} } = question;
    if (id === null) throw invalid('identity_id', 'is required, since the bootstrap token belongs to no user');
    if (permission === undefined && tool === undefined)
      throw invalid('permission', 'is required, unless tool is given');
    if (id !== caller.userId && !caller.permissions.includes('access:read')) {
      throw forbidden('forbidden', 'Asking about another identity needs the permission access:read.');
    }
    const [subject, [risk]] = await this.database.read(
      caller.tenantId,
      async (tx) =>
        [
          presentIdentity(await loadIdentity(tx, this.journal, id), await this.rules.current(tx)),
          await tx.sql<{ score: number | null }>('SELECT score FROM risk_scores WHERE user_id = $1', [id]),
        ] as const,
    );
    const wanted = { permission, tool: tool === undefined ? undefined : toolNamed(subject.rules, tool) };
    const answer = authorize(subject, wanted, contextOf(context, subject.rules, risk?.score ?? null));
    const isOwnUse = id === caller.userId && caller.permissions.includes('self:write');
    if (answer.allowed && (isOwnUse || caller.permissions.includes('activity:write'))) {
      const use = { user_id: id, at: isoTime(Date.now()) };
      await this.database.write(caller.tenantId, async (tx) => {
        if (subject.identity.machine !== null) await noteUse(tx, id);
        await noteUses(tx, [
          { ...use, tool_id: wanted.tool?.id },
          ...answer.entitlement_ids.map((entitlement_id) => ({ ...use, entitlement_id })),
        ]);
      });
    }
    return { identity_id: id, ...answer };
  }
}
