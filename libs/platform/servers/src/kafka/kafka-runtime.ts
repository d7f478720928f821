import { LOOPBACK } from '../processes/ports';
import type { ServerHome } from '../processes/server-home';
import type { Command } from '../processes/supervised-process';
import { KAFKA_VERSION, kafkaClassPath } from './kafka-jars';
import { findJava, kafkaRunner, OLDEST_JAVA } from './kafka-runner';

const JVM_OPTIONS = [
  '-Xms128m',
  '-Xmx512m',
  '-XX:+UseSerialGC',
  '-XX:TieredStopAtLevel=1',
  '-Djava.net.preferIPv4Stack=true',
];

const SIMPLE_LOGGER = [
  '-Dorg.slf4j.simpleLogger.showDateTime=true',
  "-Dorg.slf4j.simpleLogger.dateTimeFormat=yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
];

/** Runs Kafka's main classes with its directory as the working directory. */
export interface KafkaRuntime {
  readonly bindAddress: string;
  readonly command: (mainClass: string, ...args: string[]) => Command;
}

export async function kafkaRuntime(directory: string, ports: number[], home: ServerHome): Promise<KafkaRuntime> {
  const runner = await kafkaRunner();
  if (runner === 'docker') return inDocker(directory, ports);
  const java = runner && (await findJava());
  if (java) return onJvm(directory, java, await kafkaClassPath(home));
  throw new Error(
    `Kafka needs a running Docker engine, or Java ${OLDEST_JAVA} or newer and Maven. ` +
      'Install either, or set TENURE_KAFKA_BROKERS to use another cluster.',
  );
}

function onJvm(directory: string, java: string, classPath: string): KafkaRuntime {
  return {
    bindAddress: LOOPBACK,
    command: (...main) => ({
      file: java,
      args: [...JVM_OPTIONS, ...SIMPLE_LOGGER, '-cp', classPath, ...main],
      cwd: directory,
      stopSignal: 'SIGTERM',
    }),
  };
}

/** The image only supplies Java and the jars, so both runtimes share their settings and their data. */
function inDocker(directory: string, ports: number[]): KafkaRuntime {
  const container = [
    ...['--rm', '--init', '--entrypoint', 'java'],
    ...ports.flatMap((port) => ['--publish', `${LOOPBACK}:${port}:${port}`]),
    ...['--user', [process.getuid?.(), process.getgid?.()].join(':')],
    ...['--volume', `${directory}:/data`, '--workdir', '/data'],
    `apache/kafka:${KAFKA_VERSION}`,
  ];
  return {
    // Every address of the container, whose ports are published on loopback alone.
    bindAddress: '0.0.0.0',
    command: (...main) => ({
      file: 'docker',
      args: ['run', ...container, ...JVM_OPTIONS, '-Dlog4j2.level=INFO', '-cp', '/opt/kafka/libs/*', ...main],
      cwd: directory,
      // The attached client passes it on to the container.
      stopSignal: 'SIGTERM',
    }),
  };
}
