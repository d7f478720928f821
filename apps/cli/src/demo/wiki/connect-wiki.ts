import type { ApiClient, Operation } from '../../client/api-client';
import { once } from '../furnish';
import { ensuring } from '../load-sample';
import type { RunningWiki } from './start-wiki';
import { WIKI_DEPARTMENTS } from './wiki-history';

function setupFor({ url, token }: RunningWiki): object {
  return { config: { base_url: url }, credentials: { type: 'bearer', token } };
}

/** As an admin would begin: a rule for who should be in the wiki, and a connector that only observes. Answers its id. */
export async function connectWiki(client: ApiClient, wiki: RunningWiki): Promise<string> {
  const ensure = ensuring(client);
  const application_id = await ensure('/governance/applications', { name: 'wiki' });
  const editor = await ensure('/governance/entitlements', {
    name: 'wiki/editor',
    external_id: 'editors',
    application_id,
  });
  await ensure('/governance/birthright-policies', {
    name: 'Wiki editors',
    conditions: { department: WIKI_DEPARTMENTS },
    grace_period_days: 0,
    entitlement_ids: [editor],
  });
  const id = await ensure('/connectors', {
    name: 'Wiki (made up)',
    connector_type: 'scim',
    application_id,
    mode: 'observe',
    mapping: { externalId: null },
    ...setupFor(wiki),
  });
  for (const running of await client.all<Operation>('/operations?status=running&kind=policy_change'))
    await client.follow(running);
  return id;
}

/** After the wiki has had to take another port. An admin may have deleted the connector since. */
export async function followWiki(client: ApiClient, connectorId: string, wiki: RunningWiki): Promise<void> {
  await once(client.send('PATCH', `/connectors/${connectorId}`, setupFor(wiki)));
}
