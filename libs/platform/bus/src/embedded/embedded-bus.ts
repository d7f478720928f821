import type { Projection } from '@tenure/platform/event-store';
import { type Answer, unavailable } from '@tenure/platform/runtime';
import { Bus, type Command, type Dispatch, type Responder, type Route } from '../bus';
import { Follower } from '../follower';
import type { Storage } from '../storage';

/** For every service in one process: requests are calls, and subscribers read the store when it says it has grown. */
export class EmbeddedBus extends Bus {
  readonly topics = null;
  private readonly responders = new Map<Responder, Dispatch>();
  private readonly followers: Follower[] = [];

  constructor(private readonly storage: Storage) {
    super();
  }

  serve(service: Responder, dispatch: Dispatch): void {
    this.responders.set(service, dispatch);
  }

  subscribe(projection: Projection): void {
    const follower = new Follower(this.storage, projection);
    this.storage.store.onAppend(() => follower.wake());
    this.followers.push(follower);
  }

  relayEvents(): void {
    // The store itself is the bus.
  }

  async close(): Promise<void> {
    this.responders.clear();
    await Promise.all(this.followers.map((follower) => follower.stop()));
  }

  protected async send({ service, name }: Route<never, unknown>, command: Command<unknown>): Promise<Answer<unknown>> {
    const dispatch = this.responders.get(service);
    if (dispatch === undefined) throw unavailable(`The ${service} service is not running.`);
    return dispatch(name, command);
  }
}
