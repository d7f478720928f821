import { join } from 'node:path';
import { commandOutput } from '../processes/command-output';
import { hasKafkaJars } from './kafka-jars';

export const OLDEST_JAVA = 17;

/** How Kafka can run on this machine, if at all. */
export async function kafkaRunner(): Promise<'docker' | 'jvm' | null> {
  if ((await commandOutput('docker', ['version', '--format', '{{.Server.Os}}'])) === 'linux') return 'docker';
  if ((await findJava()) === null) return null;
  return hasKafkaJars() || (await commandOutput('mvn', ['--version'])) !== null ? 'jvm' : null;
}

/** The first Java that is new enough: that of JAVA_HOME, then that of the PATH. */
export async function findJava(): Promise<string | null> {
  const { JAVA_HOME } = process.env;
  for (const java of JAVA_HOME ? [join(JAVA_HOME, 'bin', 'java'), 'java'] : ['java']) {
    const major = (await commandOutput(java, ['-version']))?.match(/version "(\d+)/)?.[1];
    if (Number(major) >= OLDEST_JAVA) return java;
  }
  return null;
}
