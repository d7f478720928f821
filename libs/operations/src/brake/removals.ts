import type { Listing } from '@tenure/platform/database';
import { schema } from '@tenure/platform/http';
import type { Operation } from '../operations/operation';
import { HAS_GONE_AHEAD } from '../operations/operation-people';
import { HARM_KINDS, type Change, type Harm } from './harm';

export interface Removal {
  user_id: string;
  external_id: string | null;
  email: string | null;
  display_name: string | null;
  entitlements: { id: string; name: string }[];
  harm: Harm['kind'];
  changes: Change[];
  rejected: boolean;
}

const optionalText = schema.orNull(schema.text);

export const REMOVAL = schema.object({
  user_id: schema.id,
  external_id: optionalText,
  email: optionalText,
  display_name: optionalText,
  entitlements: schema.list(schema.object({ id: schema.id, name: schema.text })),
  harm: schema.choice(HARM_KINDS),
  changes: schema.list(schema.object({ field: schema.text, from: optionalText, to: optionalText })),
  rejected: schema.flag,
});

/** Who would lose what, as it stood when the operation reached the brake. Of one that was held, only those who had to wait. */
export function removalListing({ id, result }: Operation): Listing {
  const wasHeld = result.users_losing !== undefined;
  return {
    select: `user_id, external_id, email, display_name,
             coalesce(harm, 'access') AS harm, coalesce(changes, '[]') AS changes, rejected_at IS NOT NULL AS rejected,
             (SELECT coalesce(jsonb_agg(jsonb_build_object('id', id, 'name', name) ORDER BY name), '[]')
              FROM entitlements WHERE id = ANY (entitlement_ids)) AS entitlements`,
    from: 'operation_people LEFT JOIN users ON users.id = user_id',
    filters: { [`operation_id = ? AND loses AND NOT (${String(wasHeld)} AND ${HAS_GONE_AHEAD})`]: id },
    order: 'user_id',
  };
}
