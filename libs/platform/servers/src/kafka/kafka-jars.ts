import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fillOnce, userCache } from '../processes/cache';
import type { ServerHome } from '../processes/server-home';

export const KAFKA_VERSION = '4.4.0';

const COPY_DEPENDENCIES = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';

const POM = `<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>tenure</groupId>
  <artifactId>local-kafka</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka_2.13</artifactId>
      <version>${KAFKA_VERSION}</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <version>1.7.36</version>
    </dependency>
  </dependencies>
</project>
`;

export function hasKafkaJars(): boolean {
  return existsSync(cachePath());
}

/** Kafka's class path. Maven fetches the jars the first time, with the user's own mirrors and proxies. */
export async function kafkaClassPath(home: ServerHome): Promise<string> {
  const cache = cachePath();
  await fillOnce(cache, async (staging) => {
    await writeFile(join(staging, 'pom.xml'), POM);
    const args = ['--batch-mode', '--quiet', COPY_DEPENDENCIES, '-DoutputDirectory=jars'];
    await home.run(
      { file: 'mvn', args, cwd: staging, stopSignal: 'SIGTERM' },
      `Maven could not fetch Kafka ${KAFKA_VERSION}.`,
    );
  });
  return join(cache, 'jars', '*');
}

function cachePath(): string {
  return join(userCache(), `kafka-${KAFKA_VERSION}`);
}
