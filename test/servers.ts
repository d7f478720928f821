import { Deployment } from '@tenure/platform/testing';

const servers = JSON.parse(process.env.TEST_SERVERS);

export const postgres = servers.postgres;
export const brokers = servers.brokers;
export const embedded = new Deployment(servers.embedded);
export const onKafka = brokers && new Deployment(servers.kafka);

export const LONG_RUN = Boolean(process.env.TENURE_TEST_LONG);

export const describeKafka = brokers ? describe : describe.skip;

const fresh = (options) => (stack, env) => Deployment.start(stack, { ...options, env });

function onEmbeddedBus(title, suite) {
  describe(`${title}, embedded`, () => suite({ shared: embedded, fresh: fresh({ postgres }) }));
}

/** The same journey on both buses. `shared` is running already; `fresh` is for tests that kill things. */
export function onEachBus(title, suite) {
  onEmbeddedBus(title, suite);
  describeKafka(`${title}, on Kafka`, () => suite({ shared: onKafka, fresh: fresh({ postgres, brokers }), brokers }));
}

/** For a long journey whose use of the bus others cover. Only the long run takes it to Kafka. */
export const onEitherBus = LONG_RUN ? onEachBus : onEmbeddedBus;

/** What is deferred on it is undone after the suite. */
export function suiteStack() {
  const stack = new AsyncDisposableStack();
  afterAll(() => stack.disposeAsync());
  return stack;
}

export const DAY = 86_400_000;

export function fromNow(milliseconds) {
  return new Date(Date.now() + milliseconds).toISOString();
}
