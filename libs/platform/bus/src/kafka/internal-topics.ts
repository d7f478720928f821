import type { Database } from '@tenure/platform/database';
import { deploymentId } from '@tenure/platform/event-store';
import { HOUR, MINUTE } from '@tenure/platform/runtime';
import { RESPONDERS, type Responder } from '../bus';
import { ROOMY, type Topic, type TopicLayout } from '../public-topics';

const SHORT_LIVED = { ...ROOMY, 'retention.ms': String(5 * MINUTE), 'segment.ms': String(5 * MINUTE) };

/** The topics over which one deployment's services talk. */
export class InternalTopics {
  /** One partition, so that a subscriber's checkpoint is one position. The store has whatever the topic has dropped. */
  readonly events: Topic;
  readonly replies: Topic;

  /** @param namespace starts the name of each of these topics, and of each consumer group */
  private constructor(
    readonly namespace: string,
    private readonly partitions: number,
  ) {
    const config = { ...ROOMY, 'retention.ms': String(HOUR) };
    this.events = { name: `${namespace}.events`, partitions: 1, compressed: true, config };
    this.replies = { name: `${namespace}.replies`, partitions: 1, config: SHORT_LIVED };
  }

  static async of(database: Database, { topicPrefix, partitions }: TopicLayout): Promise<InternalTopics> {
    return new InternalTopics(`${topicPrefix}.internal.${await deploymentId(database)}`, partitions);
  }

  requests(service: Responder): Topic {
    return { name: `${this.namespace}.requests.${service}`, partitions: this.partitions, config: SHORT_LIVED };
  }

  all(): Topic[] {
    return [this.events, this.replies, ...RESPONDERS.map((service) => this.requests(service))];
  }
}
