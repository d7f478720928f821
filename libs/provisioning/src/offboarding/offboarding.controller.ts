import { Controller, Param, Query } from '@nestjs/common';
import { getIdentity } from '@tenure/lifecycle/contract';
import { Database, readPage, Transaction, type Listing, type Page } from '@tenure/platform/database';
import { Choice, Endpoint, Id, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { notFound } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import { Offboarding, OFFBOARDING_STATUS, OFFBOARDING_STATUSES } from './offboarding';
import { OFFBOARDING_STEP, stepsOf, type OffboardingStep } from './steps';

class OffboardingQuery extends PageQuery {
  @Choice(OFFBOARDING_STATUSES, { optional: true }) status?: string;
  @Id({ optional: true }) user_id?: string;
}

export interface ShownOffboarding extends Pick<
  Offboarding,
  'user_id' | 'reason_category' | 'verified_at' | 'ended_at'
> {
  id: string | null;
  email: string | null;
  display_name: string | null;
  status: (typeof OFFBOARDING_STATUSES)[number];
  started_at: string;
  deadline: string | null;
  seconds_to_verified: number | null;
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

export function offboardingListing(filters: Listing['filters']): Listing {
  return {
    select: `offboardings.id, user_id, email, display_name, ${OFFBOARDING_STATUS} AS status, reason_category, started_at, deadline, verified_at, ended_at,
             extract(epoch FROM first_verified_at - started_at)::float8 AS seconds_to_verified`,
    from: 'offboardings JOIN users ON users.id = user_id',
    filters,
    order: 'started_at DESC, offboardings.id',
  };
}

export async function offboardingOf(
  tx: Transaction,
  userId: string,
): Promise<ShownOffboarding & { steps: OffboardingStep[] }> {
  const { base_state, email, display_name, updated_at } = await getIdentity(tx, userId);
  if (!hasGone(base_state)) throw notFound('offboarding: this user has not left');
  const listing = offboardingListing({
    'user_id = ? AND ended_at IS NULL AND offboardings.breaks = users.breaks': userId,
  });
  const [offboarding] = (await readPage<ShownOffboarding>(tx, listing, { limit: 1, offset: 0 })).items;
  if (offboarding !== undefined) return { ...offboarding, steps: (await stepsOf(tx, [offboarding])).get(userId) ?? [] };
  // The provisioning service has yet to hear of it.
  const unknown = {
    id: null,
    reason_category: null,
    deadline: null,
    verified_at: null,
    ended_at: null,
    seconds_to_verified: null,
  };
  return { ...unknown, user_id: userId, email, display_name, status: 'in_progress', started_at: updated_at, steps: [] };
}

@Controller('governance')
export class OffboardingController {
  constructor(private readonly database: Database) {}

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
    returns: schema.object({ ...FIELDS, steps: schema.list(OFFBOARDING_STEP) }),
  })
  get(@Who() caller: Caller, @Param('id') userId: string): Promise<ShownOffboarding> {
    return this.database.read(caller.tenantId, (tx) => offboardingOf(tx, userId));
  }
}
