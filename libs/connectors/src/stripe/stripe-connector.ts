import { Secret, Text, Url } from '@tenure/platform/http';
import type { Attributes } from '@tenure/rules';
import type { ConnectorType } from '../connector';
import { recordIn, recordsIn, textIn } from '../http/answers';
import { fixedAuthorization } from '../http/authorizers';
import { RemoteApi, segments } from '../http/remote-api';
import type { DesiredAccount } from '../receiver';

class StripeConfig {
  @Url({ optional: true }) base_url: string = 'https://api.stripe.com';
  @Text({ optional: true, description: "The attribute that holds a person's customer id." })
  customer_attribute: string = 'stripe_customer_id';
}

class StripeCredentials {
  @Secret({ description: 'A restricted key that may write subscriptions.' }) api_key!: string;
}

/** A leaver's step that cancels their subscriptions. It does nothing for anyone else. */
export const stripeConnector: ConnectorType<StripeConfig, StripeCredentials> = {
  description: "Cancels a leaver's Stripe subscriptions",
  config: StripeConfig,
  credentials: StripeCredentials,
  mapping: ({ customer_attribute }) => ({ customer: `{{attributes.${customer_attribute}}}` }),
  open({ base_url, customer_attribute }, { api_key }, host) {
    const api = new RemoteApi(host.line, base_url, fixedAuthorization(`Bearer ${api_key}`));
    // Unless asked otherwise, Stripe lists those that are not cancelled.
    const live = async (query: Record<string, string>): Promise<Attributes[]> =>
      recordsIn(recordIn(await api.get('/v1/subscriptions', { limit: '100', ...query })).data).filter(
        ({ status }) => status !== 'incomplete_expired',
      );
    /** A customer whom colleagues share is the company's, and its subscriptions stay. */
    const customerOf = async ({ hasLeft, accountId, name }: DesiredAccount): Promise<string | null> => {
      const customer = name ?? accountId;
      return hasLeft && customer !== null && !(await host.isShared(customer_attribute, customer)) ? customer : null;
    };
    return {
      test: () => live({ limit: '1' }),
      receiver: {
        async apply(account) {
          const customer = await customerOf(account);
          if (customer === null) return;
          account.accountId = customer;
          for (const subscription of await live({ customer }))
            await api.call('DELETE', segments`/v1/subscriptions/${textIn(subscription, 'id')}`, { accept: [404] });
        },
        async isActive(account) {
          const customer = await customerOf(account);
          return customer !== null && (await live({ customer })).length > 0;
        },
      },
    };
  },
};
