import { randomBytes } from 'node:crypto';
import { provisionTenant } from '@tenure/apps/gateway';
import type { Host } from '@tenure/platform/host';
import type { Settings } from '@tenure/platform/runtime';
import { ApiClient } from '../client/api-client';
import { table } from '../client/table';
import { DataDirectory } from '../local/data-directory';
import { loadSample } from './load-sample';
import { COMPANY } from './sample-company';
import { connectWiki, followWiki } from './wiki/connect-wiki';
import type { RunningWiki } from './wiki/start-wiki';

interface Demo {
  apiKey: string;
  password: string;
  loaded: boolean;
  /** The wiki's connector, and the address that it was last given. */
  wiki?: { connectorId: string; url: string };
}

const ADMIN = 'admin@larkspur.example';
const FILE = 'demo.json';

const FIGURES = {
  Joiners: '/governance/lifecycle-events?event_type=joiner',
  Movers: '/governance/lifecycle-events?event_type=mover',
  Leavers: '/governance/lifecycle-events?event_type=leaver',
  'Still to start': '/users?state=pending',
  'Access granted': '/governance/lifecycle-actions?action_type=provision',
  'Access revoked': '/governance/lifecycle-actions?action_type=revoke',
  'Revocations in their grace period': '/governance/lifecycle-actions?pending=true',
};

async function summaryOf(client: ApiClient): Promise<string> {
  const rows = Object.entries(FIGURES).map(async ([label, path]): Promise<[string, number]> => [
    label,
    (await client.get<{ total: number }>(`${path}&limit=1`)).total,
  ]);
  return table(await Promise.all(rows));
}

/** The key is kept in the data directory, since the database has only its hash and each start shows it. */
export async function showDemo(
  host: Host,
  address: string,
  { dataDir }: Settings,
  wiki: RunningWiki,
  stopping: AbortSignal,
): Promise<void> {
  const directory = new DataDirectory(dataDir);
  const keep = (demo: Demo): Demo => {
    directory.write(FILE, JSON.stringify(demo));
    return demo;
  };
  await new ApiClient(address, '', stopping).untilReady();
  let demo =
    (JSON.parse(directory.read(FILE) ?? 'null') as Demo | null) ??
    keep({
      apiKey: await provisionTenant(host, COMPANY, ADMIN),
      password: randomBytes(9).toString('base64url'),
      loaded: false,
    });
  const client = new ApiClient(address, demo.apiKey, stopping);
  if (!(await client.accepted())) {
    console.log(`The sample company's key no longer works. To load a fresh one, delete ${FILE} from ${dataDir}.`);
    return;
  }
  const { id, tenant_id } = await client.get<{ id: string; tenant_id: string }>('/auth/me');
  if (!demo.loaded) {
    await client.send('PATCH', `/users/${id}`, { password: demo.password });
    await loadSample(client);
    demo = keep({ ...demo, loaded: true });
  }
  if (demo.wiki === undefined) {
    wiki.reset();
    keep({ ...demo, wiki: { connectorId: await connectWiki(client, wiki), url: wiki.url } });
  } else if (demo.wiki.url !== wiki.url) {
    await followWiki(client, demo.wiki.connectorId, wiki);
    keep({ ...demo, wiki: { ...demo.wiki, url: wiki.url } });
  }
  console.log(`\n${COMPANY}\n${await summaryOf(client)}\n\nAPI key: ${demo.apiKey}\n`);
  console.log(`Its made-up wiki speaks SCIM at ${wiki.url}\n  Token:    ${wiki.token}\n`);
  console.log(`Open ${address}/?tenant=${tenant_id}\n  Email:    ${ADMIN}\n  Password: ${demo.password}\n`);
}
