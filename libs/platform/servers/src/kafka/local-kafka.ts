import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { poll } from '../processes/poll';
import { freePort, LOOPBACK, tryPort } from '../processes/ports';
import { launchIn } from '../processes/server-home';
import { brokerProperties, LOG_DIRECTORY } from './broker-properties';
import { kafkaRuntime } from './kafka-runtime';
import { KEY_STORE_FILE, scramArguments, type SecureListener } from './secure-listener';

const PROPERTIES_FILE = 'server.properties';
const START_TIMEOUT_MS = 300_000;

/** Kafka logs this once the broker is unfenced and its listeners take requests. */
const STARTED = 'Kafka Server started';

export interface LocalKafka {
  readonly brokers: string[];
  /** Resolves when the broker has ended, whether it was stopped or it crashed. */
  readonly exited: Promise<void>;
  readonly stop: () => Promise<void>;
}

interface LocalKafkaOptions {
  port: number;
  dataDir: string;
  secure?: SecureListener;
}

/** Starts a single Apache Kafka node on loopback, with its data in `<dataDir>/kafka`. */
export function startLocalKafka({ port, dataDir, secure }: LocalKafkaOptions): Promise<LocalKafka> {
  const directory = resolve(dataDir, 'kafka');
  return launchIn(resolve(dataDir), 'kafka', async (home) => {
    const ports = secure ? [port, secure.port] : [port];
    for (const each of ports) await requirePort(each);
    const runtime = await kafkaRuntime(directory, ports, home);
    await mkdir(directory, { recursive: true, mode: 0o700 });
    if (secure) await writeFile(join(directory, KEY_STORE_FILE), secure.pem, { mode: 0o600 });
    const configure = async (): Promise<void> => {
      const properties = brokerProperties(runtime.bindAddress, port, await freePortOtherThan(ports), secure?.port);
      await writeFile(join(directory, PROPERTIES_FILE), properties);
    };

    if (!existsSync(join(directory, LOG_DIRECTORY, 'meta.properties'))) {
      await configure();
      const clusterId = randomBytes(16).toString('base64url');
      await home.run(
        runtime.command(
          'kafka.tools.StorageTool',
          'format',
          `--cluster-id=${clusterId}`,
          `--config=${PROPERTIES_FILE}`,
          ...(secure ? scramArguments(secure) : []),
        ),
        "Could not format Kafka's storage.",
      );
    }

    // Formatting takes seconds, in which the controller's port may have been taken.
    await configure();
    const broker = await home.start(runtime.command('kafka.Kafka', PROPERTIES_FILE));
    const settled = await poll(() => broker.hasEnded() || home.log.recent().includes(STARTED), START_TIMEOUT_MS);
    if (!settled || broker.hasEnded()) throw home.log.failure('Kafka did not start.');
    return { brokers: [`${LOOPBACK}:${port}`], exited: broker.exited.then(home.close), stop: home.close };
  });
}

async function requirePort(port: number): Promise<void> {
  if (!Number.isInteger(port) || port < 1 || port > 65_535) {
    throw new Error(`Kafka's port must be a whole number from 1 to 65535, not ${port}.`);
  }
  try {
    await tryPort(port);
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const reason = code === 'EADDRINUSE' ? 'the port is in use' : message;
    throw new Error(`Kafka cannot listen on ${LOOPBACK}:${port}: ${reason}. Set TENURE_KAFKA_PORT to another port.`, {
      cause,
    });
  }
}

async function freePortOtherThan(taken: number[]): Promise<number> {
  const port = await freePort();
  return taken.includes(port) ? freePortOtherThan(taken) : port;
}
