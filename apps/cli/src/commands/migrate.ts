import { deploymentTopics, ensureDeploymentTopics } from '@tenure/platform/bus';
import { asOperator, withStorage } from '../local/operator';

export function migrate({ listTopics = false }: { listTopics?: boolean }): Promise<void> {
  return asOperator((settings) =>
    // Opening the storage is what migrates it.
    withStorage(settings, async ({ database }) => {
      if (listTopics) {
        const { replication } = settings.kafka;
        const topics = await deploymentTopics(database, settings.kafka);
        const listed = topics.map(({ name, partitions, config = {} }) => ({ name, partitions, replication, config }));
        console.log(JSON.stringify(listed, null, 2));
      } else if (settings.kafkaBrokers.length === 0) {
        console.log('The database is up to date.');
      } else {
        await ensureDeploymentTopics(database, settings);
        console.log('The database is up to date, and Kafka has every topic.');
      }
    }),
  );
}
