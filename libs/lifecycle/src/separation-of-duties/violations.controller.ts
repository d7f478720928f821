import { Controller, Query } from '@nestjs/common';
import { addUp } from '@tenure/operations/contract';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Choice, Endpoint, Id, PageQuery, schema, Who } from '@tenure/platform/http';
import { RISK_LEVELS } from '@tenure/policies/contract';
import { type Violation, VIOLATIONS } from './violations';

const STATUSES = ['active', 'exempted'] as const;

class ViolationQuery extends PageQuery {
  @Id({ optional: true }) rule_id?: string;
  @Id({ optional: true }) user_id?: string;
  @Choice(RISK_LEVELS, { optional: true }) severity?: string;
  @Choice(STATUSES, { optional: true, description: 'active, unless given.' }) status: string = 'active';
}

interface Scan {
  violations: number;
  exempted: number;
  by_rule: { rule_id: string; rule_name: string; violations: number; exempted: number }[];
}

const { id, text, integer } = schema;
const VIOLATION = schema.object({
  id,
  rule_id: id,
  rule_name: text,
  severity: schema.choice(RISK_LEVELS),
  user_id: id,
  first_entitlement_id: id,
  second_entitlement_id: id,
  status: schema.choice(STATUSES),
  exemption_id: schema.orNull(id),
  detected_at: schema.time,
});
const COUNTS = { violations: integer, exempted: integer };
const SCAN = schema.object({
  ...COUNTS,
  by_rule: schema.list(schema.object({ rule_id: id, rule_name: text, ...COUNTS })),
});

@Controller('governance/sod-violations')
export class ViolationsController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /', {
    needs: 'access:read',
    summary: 'List who holds both sides of an SoD rule',
    returns: schema.page(VIOLATION),
  })
  list(@Who() caller: Caller, @Query() query: ViolationQuery): Promise<Page<Violation>> {
    const filters = {
      'rule_id = ?': query.rule_id,
      'user_id = ?': query.user_id,
      'severity = ?': query.severity,
      'status = ?': query.status,
    };
    return this.database.page(caller.tenantId, { from: VIOLATIONS, filters, order: 'rule_name, user_id' }, query);
  }

  @Endpoint('POST /scan', {
    needs: 'access:read',
    summary: 'Count the present violations of every rule',
    returns: SCAN,
  })
  async scan(@Who() caller: Caller): Promise<Scan> {
    const by_rule = await this.database.read(caller.tenantId, (tx) =>
      tx.sql<Scan['by_rule'][number]>(
        `SELECT rule_id, rule_name, (count(*) - count(exemption_id))::integer AS violations, count(exemption_id)::integer AS exempted
         FROM ${VIOLATIONS} GROUP BY rule_id, rule_name ORDER BY rule_name`,
      ),
    );
    const { violations = 0, exempted = 0 } = addUp(by_rule.map(({ rule_id, rule_name, ...counts }) => counts));
    return { violations, exempted, by_rule };
  }
}
