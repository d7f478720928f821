import type { Listing } from '@tenure/platform/database';
import type { EntitlementQuery } from './catalogue.inputs';

export function catalogueListing(table: 'applications' | 'entitlements', query: EntitlementQuery): Listing {
  return {
    from: table,
    filters: {
      '(deleted_at IS NULL) = ?': true,
      'name = ?': query.name,
      'owner_id = ?': query.owner_id,
      'application_id = ?': query.application_id,
      'risk_level = ?': query.risk_level,
    },
    order: 'name, id',
  };
}
