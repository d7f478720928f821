import { Injectable } from '@nestjs/common';
import { decideIdentities } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, type Transaction } from '@tenure/platform/database';
import { Keyring } from '@tenure/platform/event-store';
import { parseJson } from '@tenure/platform/http';
import { DAY, isoTime, notFound, present, runsOf, unsealJson } from '@tenure/platform/runtime';
import { verifySignature } from './stripe-signature';
import { StripeCustomerRow, type StripeSettingsRow } from './stripe.entities';
import { lapsedAt, merged, readStripeEvent, type SubscriptionNews } from './subscriptions';

export const SECRET_CONTEXT = 'stripe webhook secret';
export const WEBHOOK_STATUSES = ['applied', 'duplicate', 'ignored'] as const;

export async function stripeSettings(tx: Transaction): Promise<StripeSettingsRow> {
  const [settings] = await tx.sql<StripeSettingsRow>('SELECT * FROM stripe_settings');
  if (settings === undefined) throw notFound('Stripe integration');
  return settings;
}

/** False for an event that came before. */
async function record(tx: Transaction, news: SubscriptionNews): Promise<boolean> {
  const fresh = await tx.sql('INSERT INTO stripe_events VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING id', [
    tx.tenantId,
    news.eventId,
  ]);
  if (fresh.length === 0) return false;
  const unknown = { id: news.customerId, subscriptions: [], applied_lapse: null, version: 0, applied_version: 0 };
  await tx.insert(StripeCustomerRow, [unknown], 'ON CONFLICT DO NOTHING');
  const [row] = await tx.sql<StripeCustomerRow>('SELECT * FROM stripe_customers WHERE id = $1 FOR UPDATE', [
    news.customerId,
  ]);
  const customer = present(row, 'the customer');
  const subscriptions = new Map(customer.subscriptions);
  subscriptions.set(news.subscriptionId, merged(subscriptions.get(news.subscriptionId), news));
  await tx.upsert(StripeCustomerRow, [
    { ...customer, subscriptions: [...subscriptions], version: customer.version + 1 },
  ]);
  return true;
}

@Injectable()
export class StripeWebhooks {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly bus: Bus,
  ) {}

  async take(tenantId: string, signature: string, body: Buffer): Promise<(typeof WEBHOOK_STATUSES)[number]> {
    const settings = await this.database.read(tenantId, async (tx) => {
      const found = await stripeSettings(tx);
      const secret = unsealJson((await this.keyring.tenantKeys(tx)).dataKey, found.webhook_secret, SECRET_CONTEXT);
      verifySignature(signature, body, String(secret), Date.now());
      return found;
    });
    const news = readStripeEvent(parseJson(body, 'body'), Date.now());
    if (news === null) return 'ignored';
    const fresh = await this.database.write(tenantId, (tx) => record(tx, news));
    // Also for a duplicate: it may be Stripe's retry of a delivery that failed from here on.
    await this.tellPeople(tenantId, news.customerId, settings, false);
    return fresh ? 'applied' : 'duplicate';
  }

  /** @param overtaken another event came while the last commands were on their way, and theirs may have crossed */
  private async tellPeople(
    tenantId: string,
    customerId: string,
    settings: StripeSettingsRow,
    overtaken: boolean,
  ): Promise<void> {
    const read = async (tx: Transaction): Promise<StripeCustomerRow> =>
      present(await tx.find(StripeCustomerRow, customerId), 'the customer');
    const customer = await this.database.read(tenantId, read);
    if (!overtaken && customer.version === customer.applied_version) return;
    const lapse = lapsedAt(customer.subscriptions.map(([, subscription]) => subscription));
    // More word of the same lapse must not bring back a deadline that an admin has cancelled.
    if (overtaken || lapse === null || isoTime(lapse) !== customer.applied_lapse) {
      await this.setDeadlines(
        tenantId,
        customerId,
        settings,
        lapse === null ? null : lapse + settings.grace_days * DAY,
      );
    }
    const settled = await this.database.write(tenantId, (tx) =>
      tx.sql(
        'UPDATE stripe_customers SET applied_lapse = $3, applied_version = $2 WHERE id = $1 AND version = $2 RETURNING id',
        [customerId, customer.version, isoTime(lapse)],
      ),
    );
    if (settled.length === 0) await this.tellPeople(tenantId, customerId, settings, true);
  }

  private async setDeadlines(
    tenantId: string,
    customerId: string,
    settings: StripeSettingsRow,
    at: number | null,
  ): Promise<void> {
    const people = await this.database.read(tenantId, (tx) =>
      tx.sql<{ id: string }>('SELECT id FROM users WHERE attributes #>> $1 = $2', [
        settings.customer_attribute.split('.'),
        customerId,
      ]),
    );
    const context = { tenantId, actor: { type: 'feed', id: 'stripe' }, requestId: null } as const;
    for (const run of runsOf(people, 1000)) {
      await this.bus.request(
        decideIdentities,
        context,
        run.map(
          ({ id }) =>
            ({
              type: 'set-deadline',
              userId: id,
              origin: 'subscription',
              at,
              attribute: settings.customer_attribute,
            }) as const,
        ),
      );
    }
  }
}
