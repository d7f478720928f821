import { createHmac } from 'node:crypto';
import { Field, Url } from '@tenure/platform/http';
import { RemoteError } from '@tenure/platform/outbound';
import { derivedId, isoTime, newId, SECOND } from '@tenure/platform/runtime';
import type { ConnectorType } from '../connector';
import { NO_AUTHORIZATION } from '../http/authorizers';
import { RemoteApi } from '../http/remote-api';
import type { Line } from '../line';

class WebhookConfig {
  @Url() url!: string;
}

function secretProblem(secret: unknown): string | null {
  const bytes = typeof secret === 'string' && /^whsec_[A-Za-z\d+/]+=*$/.test(secret) ? keyOf(secret).length : 0;
  return bytes >= 24 && bytes <= 64 ? null : 'must be whsec_ and then 24 to 64 bytes in base64';
}

function keyOf(secret: string): Buffer {
  return Buffer.from(secret.slice('whsec_'.length), 'base64');
}

export class WebhookCredentials {
  @Field({ schema: { type: String, format: 'password' }, check: secretProblem }) secret!: string;
}

/** As Standard Webhooks has it. The id is the same when a message is sent again. */
export async function sendWebhook(
  line: Line,
  url: string,
  { secret }: WebhookCredentials,
  id: string,
  type: string,
  data: unknown,
): Promise<void> {
  const text = JSON.stringify({ type, timestamp: isoTime(Date.now()), data });
  const timestamp = String(Math.floor(Date.now() / SECOND));
  const signature = createHmac('sha256', keyOf(secret)).update(`${id}.${timestamp}.${text}`).digest('base64');
  const headers = { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` };
  const { status } = await new RemoteApi(line, url, NO_AUTHORIZATION).call('POST', url, {
    text,
    headers,
    accept: [410],
    repeatable: true,
  });
  if (status === 410) throw new RemoteError('The endpoint answered 410: it wants no more.', { permanent: true });
}

export const webhookConnector: ConnectorType<WebhookConfig, WebhookCredentials> = {
  description: "Each account's desired state, as a signed webhook",
  config: WebhookConfig,
  credentials: WebhookCredentials,
  mapping: () => ({ name: '{{email | external_id | id}}' }),
  open: ({ url }, credentials, { line, connectorId }) => ({
    test: () => sendWebhook(line, url, credentials, newId(), 'connector.tested', {}),
    handleAsset: (order) =>
      sendWebhook(
        line,
        url,
        credentials,
        order.id,
        order.action === 'transfer' ? 'asset.transferred' : 'asset.deleted',
        order,
      ),
    receiver: {
      apply({ user, sequence, state, hold, revoke, values, variables: { application_id } }) {
        const entitlements = hold.map(({ id, name, key, parameters }) => ({ id, name, key, parameters }));
        const data = {
          user,
          application_id,
          sequence,
          account: state,
          entitlements,
          removed: revoke,
          attributes: values,
        };
        return sendWebhook(
          line,
          url,
          credentials,
          derivedId(connectorId, JSON.stringify(data)),
          `account.${state}`,
          data,
        );
      },
    },
  }),
};
