import type { Database } from '@tenure/platform/database';
import { type Settings, SYSTEM_TENANT_ID, unique } from '@tenure/platform/runtime';
import { tenantTopics, type Topic, type TopicLayout } from '../public-topics';
import { connectTopics } from './connect-topics';
import { InternalTopics } from './internal-topics';

/** Every topic that the deployment needs, with the tenants that it has now. */
export async function deploymentTopics(database: Database, layout: TopicLayout): Promise<Topic[]> {
  const tenants = await database.worker.sql<{ id: string }>('SELECT id FROM tenants ORDER BY id');
  // The system tenant has no row until the gateway's first start.
  const ids = unique([SYSTEM_TENANT_ID, ...tenants.map(({ id }) => id)]);
  const internal = await InternalTopics.of(database, layout);
  return [...internal.all(), ...ids.flatMap((id) => Object.values(tenantTopics(id, layout)))];
}

/** Creates those that are missing, or names them in an error if Tenure may create none. */
export async function ensureDeploymentTopics(database: Database, settings: Settings): Promise<void> {
  const topics = await connectTopics(database, settings);
  try {
    await topics.ensure(await deploymentTopics(database, settings.kafka));
  } finally {
    await topics.close();
  }
}
