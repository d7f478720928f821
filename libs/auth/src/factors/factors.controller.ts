import { Controller, Param, Query } from '@nestjs/common';
import { getIdentity } from '@tenure/lifecycle/contract';
import { Database, readPage, type Page } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { Endpoint, PageQuery, schema, SIGN_IN_STEPS, Who, type Caller } from '@tenure/platform/http';
import { conflict, notFound } from '@tenure/platform/runtime';
import { assertMayTakeOver } from '../roles/within-reach';
import { ownId } from '../sessions/sessions.controller';
import { removeFactor } from './enrolment';
import { FACTOR_TYPES, FactorRow, factorsOf, LIVE_FACTORS, resetFactors } from './factor';
import { withOwnFactors } from './own-factors';
import { issueRecoveryCodes } from './recovery-codes';

type ShownFactor = Pick<FactorRow, 'id' | 'type' | 'name' | 'created_at' | 'last_used_at'>;

const FACTORS = schema.page(
  schema.row(FactorRow, {
    tenant_id: null,
    user_id: null,
    breaks: null,
    sealed: null,
    type: schema.choice(FACTOR_TYPES),
  }),
);

@Controller()
export class FactorsController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  @Endpoint('GET /auth/factors', {
    needs: 'signed-in',
    scopes: ['auth:read'],
    during: SIGN_IN_STEPS,
    summary: 'List your second factors',
    returns: FACTORS,
  })
  own(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<ShownFactor>> {
    return this.list(caller, ownId(caller), query);
  }

  @Endpoint('DELETE /auth/factors/:id', {
    needs: 'signed-in',
    scopes: [],
    sensitive: true,
    summary: 'Remove one of your second factors',
    returns: schema.object({}),
  })
  async remove(@Who() caller: Caller, @Param('id') id: string): Promise<object> {
    if (!(await this.factors(caller)).some((factor) => factor.id === id)) throw notFound('factor');
    await withOwnFactors(this.database, this.journal, caller, (own) => removeFactor(own, id));
    return {};
  }

  @Endpoint('POST /auth/factors/recovery-codes', {
    needs: 'signed-in',
    scopes: [],
    sensitive: true,
    summary: 'Replace your recovery codes with new ones, which are shown only now',
    returns: schema.object({ recovery_codes: schema.list(schema.text) }),
  })
  recoveryCodes(@Who() caller: Caller): Promise<{ recovery_codes: string[] }> {
    return withOwnFactors(this.database, this.journal, caller, async (own) => {
      if (own.factors.length === 0) throw conflict('no_factor', 'Add a second factor first.');
      return { recovery_codes: await issueRecoveryCodes(own) };
    });
  }

  @Endpoint('GET /users/:id/factors', {
    needs: 'auth:read',
    delegation: 'people',
    summary: "List a user's second factors",
    returns: FACTORS,
  })
  list(@Who() caller: Caller, @Param('id') userId: string, @Query() query: PageQuery): Promise<Page<ShownFactor>> {
    return this.database.read(caller.tenantId, async (tx) => {
      await getIdentity(tx, userId);
      const select = 'id, type, name, created_at, last_used_at';
      return readPage(tx, { select, from: LIVE_FACTORS, filters: { 'user_id = ?': userId }, order: 'id' }, query);
    });
  }

  @Endpoint('DELETE /users/:id/factors', {
    needs: 'auth:write',
    sensitive: true,
    delegation: 'people',
    summary: "Remove all of a user's second factors, and end their sessions",
    returns: schema.object({}),
  })
  reset(@Who() caller: Caller, @Param('id') userId: string): Promise<object> {
    return this.database.write(caller.tenantId, async (tx) => {
      await assertMayTakeOver(tx, caller, userId);
      await resetFactors({ tx, journal: this.journal, actor: caller.actor }, userId);
      return {};
    });
  }

  private factors(caller: Caller): Promise<FactorRow[]> {
    return this.database.read(caller.tenantId, (tx) => factorsOf(tx, ownId(caller)));
  }
}
