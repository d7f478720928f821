import { buffer } from 'node:stream/consumers';
import { Body, Controller, Param, Req } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { Keyring } from '@tenure/platform/event-store';
import {
  bodyOf,
  Endpoint,
  Integer,
  schema,
  TakesBytes,
  Text,
  Who,
  type Caller,
  type CallerRequest,
} from '@tenure/platform/http';
import { sealJson, unsealJson } from '@tenure/platform/runtime';
import { recordGiver, releaseMakers } from '@tenure/provisioning/contract';
import { SECRET_CONTEXT, stripeSettings, StripeWebhooks, WEBHOOK_STATUSES } from './stripe-webhooks';
import { StripeSettingsRow } from './stripe.entities';

class StripeInput {
  @Text({ least: 16, description: "The endpoint's signing secret, whsec_…. It is never shown again." })
  webhook_secret!: string;
  @Text({ optional: true, description: "The attribute that holds a person's Stripe customer id." })
  customer_attribute: string = 'stripe_customer_id';
  @Integer(0, 365, { optional: true }) grace_days: number = 30;
}

interface StripeIntegration {
  webhook_path: string;
  customer_attribute: string;
  grace_days: number;
}

const returns = schema.object({
  webhook_path: schema.text,
  customer_attribute: schema.text,
  grace_days: schema.integer,
});

@Controller()
export class StripeController {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly webhooks: StripeWebhooks,
  ) {}

  @Endpoint('GET /integrations/stripe', { needs: 'tenant:read', summary: 'Read the Stripe settings', returns })
  async get(@Who() { tenantId }: Caller): Promise<StripeIntegration> {
    const { customer_attribute, grace_days } = await this.database.read(tenantId, stripeSettings);
    return { webhook_path: `/webhooks/stripe/${tenantId}`, customer_attribute, grace_days };
  }

  @Endpoint('PUT /integrations/stripe', {
    audit: 'stripe.configured',
    needs: 'tenant:write',
    summary: 'Set up the Stripe webhook',
    returns,
  })
  async set(@Who() caller: Caller, @Body() body: StripeInput): Promise<StripeIntegration> {
    await this.database.write(caller.tenantId, async (tx) => {
      await tx.lock('stripe settings');
      const { dataKey } = await this.keyring.tenantKeys(tx);
      const [earlier] = await tx.sql<StripeSettingsRow>('SELECT * FROM stripe_settings');
      const values = {
        before: earlier && unsealJson(dataKey, earlier.webhook_secret, SECRET_CONTEXT),
        after: body.webhook_secret,
      };
      await recordGiver(tx, caller, { id: caller.tenantId, kind: 'stripe_secret' }, values);
      await tx.upsert(StripeSettingsRow, [
        { ...body, webhook_secret: sealJson(dataKey, values.after, SECRET_CONTEXT) },
      ]);
    });
    return this.get(caller);
  }

  @Endpoint('DELETE /integrations/stripe', {
    audit: 'stripe.removed',
    needs: 'tenant:write',
    summary: 'Stop taking Stripe events; deadlines that are set stay',
    returns,
  })
  async delete(@Who() caller: Caller): Promise<StripeIntegration> {
    const integration = await this.get(caller);
    await this.database.write(caller.tenantId, async (tx) => {
      await tx.lock('stripe settings');
      await tx.sql('DELETE FROM stripe_settings');
      await releaseMakers({ tx, actor: caller.actor }, caller.tenantId);
    });
    return integration;
  }

  @Endpoint('POST /webhooks/stripe/:tenant_id', {
    needs: 'public',
    summary: "Stripe's events, which carry its signature instead of a token",
    returns: schema.object({ status: schema.choice(WEBHOOK_STATUSES) }),
  })
  @TakesBytes()
  async take(@Param('tenant_id') tenantId: string, @Req() request: CallerRequest): Promise<{ status: string }> {
    return {
      status: await this.webhooks.take(
        tenantId,
        String(request.headers['stripe-signature']),
        await buffer(bodyOf(request)),
      ),
    };
  }
}
