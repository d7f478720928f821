import { LOOPBACK } from '../processes/ports';
import { SECURE_PROPERTIES } from './secure-listener';

/** Relative to the working directory: Kafka would split a full path at its commas and read it as Latin-1. */
export const LOG_DIRECTORY = 'data';

/** The settings of one node that is both broker and controller. */
export function brokerProperties(
  bindAddress: string,
  port: number,
  controllerPort: number,
  securePort?: number,
): string {
  const listeners = (address: string): string =>
    `PLAINTEXT://${address}:${port}${securePort === undefined ? '' : `,SASL_SSL://${address}:${securePort}`}`;
  const properties = {
    'node.id': 1,
    'process.roles': 'broker,controller',
    listeners: `${listeners(bindAddress)},CONTROLLER://${LOOPBACK}:${controllerPort}`,
    'advertised.listeners': listeners(LOOPBACK),
    'controller.listener.names': 'CONTROLLER',
    // A static quorum is not written to the log, so the controller may have another port at each start.
    'controller.quorum.voters': `1@${LOOPBACK}:${controllerPort}`,
    'log.dirs': LOG_DIRECTORY,
    'auto.create.topics.enable': false,
    'group.initial.rebalance.delay.ms': 0,
    'offsets.topic.num.partitions': 3,
    'offsets.topic.replication.factor': 1,
    'transaction.state.log.num.partitions': 3,
    'transaction.state.log.replication.factor': 1,
    'transaction.state.log.min.isr': 1,
    'share.coordinator.state.topic.replication.factor': 1,
    'share.coordinator.state.topic.min.isr': 1,
    // The default would take a quarter of the heap.
    'log.cleaner.dedupe.buffer.size': 16 * 1024 * 1024,
    ...(securePort !== undefined && SECURE_PROPERTIES),
  };
  return Object.entries(properties)
    .map(([name, value]) => `${name}=${String(value)}\n`)
    .join('');
}
