import { Body, Controller, Param, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { Choice, Endpoint, Id, Ids, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { connectors } from '../connectors/connector.resource';
import { DELIVERY_STATUSES } from './delivery';
import { retryFailed } from './queue';

class DeliveryQuery extends PageQuery {
  @Id({ optional: true }) connector_id?: string;
  @Id({ optional: true }) user_id?: string;
  @Choice(DELIVERY_STATUSES, { optional: true }) status?: string;
}

class Retry {
  @Ids({ optional: true, most: 1000, description: 'All that have failed, unless given.' }) user_ids?: string[];
}

const { id, text, time, integer, orNull } = schema;
const FIELDS = {
  connector_id: id,
  connector_name: text,
  user_id: id,
  email: orNull(text),
  display_name: orNull(text),
  status: schema.choice(DELIVERY_STATUSES),
  account_id: orNull(text),
  attempts: integer,
  error: orNull(text),
  next_attempt_at: orNull(time),
  commanded_at: time,
  applied_at: orNull(time),
  read_back_at: orNull(time),
};
/** Work that ended without leave to write, as for a leaver at a target that is only observed, has applied nothing. */
const STATUS = `CASE WHEN status = 'applied' AND applied_at IS NULL THEN 'withheld' ELSE status END`;
const COLUMNS: Record<string, string> = { connector_name: 'connectors.name', status: STATUS };
const LISTS = { needs: 'provisioning:read', returns: schema.page(schema.object(FIELDS)) } as const;

@Controller()
export class DeliveriesController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /provisioning/deliveries', { ...LISTS, summary: "List how far each account's latest change has come" })
  list(@Who() caller: Caller, @Query() query: DeliveryQuery): Promise<Page<object>> {
    const listing = {
      select: Object.keys(FIELDS)
        .map((field) => `${COLUMNS[field] ?? field} AS ${field}`)
        .join(),
      from: `deliveries
        JOIN connectors ON connectors.id = connector_id AND (deleted_at IS NULL OR status = 'verified')
        LEFT JOIN users ON users.id = user_id`,
      filters: {
        'connector_id = ?': query.connector_id,
        'user_id = ?': query.user_id,
        [`${STATUS} = ?`]: query.status,
      },
      order: 'commanded_at DESC, user_id, connector_id',
    };
    return this.database.page(caller.tenantId, listing, query);
  }

  @Endpoint('POST /connectors/:id/retry', {
    audit: 'connector.retried',
    needs: 'provisioning:write',
    summary: 'Try failing and parked work again now',
    returns: schema.object({ retried: integer }),
  })
  retry(
    @Who() caller: Caller,
    @Param('id') connectorId: string,
    @Body() { user_ids }: Retry,
  ): Promise<{ retried: number }> {
    return this.database.write(caller.tenantId, async (tx) => {
      await connectors.get(tx, connectorId);
      return { retried: await retryFailed(tx, connectorId, user_ids ?? null) };
    });
  }
}
