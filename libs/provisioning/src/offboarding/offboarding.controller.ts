import { Body, Controller, Param, Query } from '@nestjs/common';
import { Database, type Page, type Transaction } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { assertHolds, Choice, Endpoint, Id, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { conflict, forbidden, invalid, notFound } from '@tenure/platform/runtime';
import { tenantStore } from '../inventory/tenant-store';
import { makersBehind } from '../secrets/secret-makers';
import { attestations } from './attestations';
import { OFFBOARDING_STATUS, OFFBOARDING_STATUSES } from './offboarding';
import { offboardingListing, offboardingOf, type ShownOffboarding } from './offboarding.queries';
import { reviewOffboardings } from './review-offboardings';
import { NOT_COVERED, OFFBOARDING_STEP, type OffboardingStep } from './step';

class OffboardingQuery extends PageQuery {
  @Choice(OFFBOARDING_STATUSES, { optional: true }) status?: string;
  @Id({ optional: true }) user_id?: string;
}

class StepAttestation {
  @Id({ nullable: true, description: "The step's connector." }) connector_id?: string | null;
  @Id({ nullable: true, description: 'For a step without a connector, its application.' }) application_id?:
    string | null;
  @Id({ nullable: true, description: 'For the step of a secret that you accept, its id.' }) secret_id?: string | null;
  @Text({ most: 2000, description: 'How you know that the access is gone, or why the secret may stay.' })
  reason!: string;
}

function stepNamed(
  steps: OffboardingStep[],
  { connector_id = null, application_id = null, secret_id = null }: StepAttestation,
): OffboardingStep {
  if (secret_id !== null) {
    const step = steps.find(({ secret }) => secret?.id === secret_id);
    if (step === undefined) throw notFound('step', 'secret_id');
    return step;
  }
  if (connector_id === null && application_id === null)
    throw invalid('connector_id', 'or application_id or secret_id is required');
  const step = steps.find(
    (each) =>
      each.type === 'account' &&
      each.connector_id === connector_id &&
      (application_id ?? each.application_id) === each.application_id,
  );
  if (step === undefined) throw notFound('step', connector_id === null ? 'application_id' : 'connector_id');
  return step;
}

/** A leaver cannot sign in, but may still have a secret that works. */
async function assertMayAttest(
  tx: Transaction,
  caller: Caller,
  leaverId: string,
  step: OffboardingStep,
): Promise<void> {
  if (caller.userId === null) throw forbidden('forbidden', 'Only a named person can attest.');
  if ((await makersBehind(tx, caller)).some(({ user_id }) => user_id === leaverId))
    throw forbidden('own_offboarding', 'The leaver knows the key or password with which you came. Use another.');
  if (step.type !== 'secret') return;
  assertHolds(caller, 'auth:write');
  if ((await tx.count(`users WHERE id = $1 AND type = 'person'`, [caller.userId])) === 0)
    throw forbidden('forbidden', 'Only a named person can accept a secret.');
}

const { id, text, time, orNull } = schema;
const FIELDS = {
  id: orNull(id),
  user_id: id,
  email: orNull(text),
  display_name: orNull(text),
  status: schema.choice(OFFBOARDING_STATUSES),
  reason_category: orNull(text),
  started_at: time,
  deadline: orNull(time),
  verified_at: orNull(time),
  ended_at: orNull(time),
  seconds_to_verified: orNull({ type: 'number' }),
};

const DETAILED = schema.object({
  ...FIELDS,
  steps: schema.list(OFFBOARDING_STEP),
  not_covered: schema.list(NOT_COVERED),
  history: schema.list(schema.object({ at: time, verified: schema.flag, steps: schema.list(schema.json) })),
});

@Controller('governance')
export class OffboardingController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  @Endpoint('GET /offboardings', {
    needs: 'provisioning:read',
    summary: 'List offboardings, the newest first',
    returns: schema.page(schema.object(FIELDS)),
  })
  list(@Who() caller: Caller, @Query() query: OffboardingQuery): Promise<Page<ShownOffboarding>> {
    const filters = {
      [`${OFFBOARDING_STATUS} = ? AND (ended_at IS NULL OR verified_at IS NOT NULL)`]: query.status,
      'user_id = ?': query.user_id,
    };
    return this.database.page(caller.tenantId, offboardingListing(filters), query);
  }

  @Endpoint('GET /users/:id/offboarding', {
    needs: 'provisioning:read',
    summary: "How far a leaver's access has been seen to be gone",
    returns: DETAILED,
  })
  get(@Who() caller: Caller, @Param('id') userId: string): Promise<ShownOffboarding> {
    return this.database.read(caller.tenantId, (tx) => offboardingOf(tx, userId));
  }

  @Endpoint('POST /users/:id/offboarding/attest', {
    needs: 'provisioning:write',
    summary: "Give your word that a leaver's access is gone where Tenure could not look, or accept a secret of theirs",
    returns: DETAILED,
  })
  attest(
    @Who() caller: Caller,
    @Param('id') user_id: string,
    @Body() body: StepAttestation,
  ): Promise<ShownOffboarding> {
    return tenantStore(this.database, this.journal, caller.tenantId, caller.actor).write(async (author) => {
      const { tx, actor } = author;
      const offboarding = await offboardingOf(tx, user_id);
      const step = stepNamed(offboarding.steps, body);
      const { connector_id } = step;
      await assertMayAttest(tx, caller, offboarding.user_id, step);
      if (step.status !== 'unconfirmed' || step.contradicted)
        throw conflict(
          'invalid_state',
          'Only an unconfirmed step can be attested, and none against what the target shows.',
        );
      const { row } = await attestations.create(author, {
        user_id,
        connector_id,
        application_id: step.application_id,
        secret_id: step.secret?.id ?? null,
        attested_by: actor,
        reason: body.reason,
      });
      if ((await tx.count(`users WHERE id = $1 AND state = 'erased'`, [user_id])) > 0)
        await attestations.forget(author, [row]);
      await tx.sql(
        `UPDATE provisioning_tasks SET status = 'superseded' WHERE user_id = $1 AND connector_id = $2 AND status = 'open'`,
        [user_id, connector_id],
      );
      await reviewOffboardings(author, [user_id]);
      return offboardingOf(tx, user_id);
    });
  }
}
