import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { invalid, messageOf } from './errors';
import { HOUR } from './time';
import type { Variables } from './variables';

const MECHANISMS = ['scram-sha-512', 'scram-sha-256', 'plain'] as const;

export interface KafkaSettings {
  /** Without `ca`, the authorities that Node trusts. */
  tls: { ca?: string } | null;
  sasl: { mechanism: (typeof MECHANISMS)[number]; username: string; password: string } | null;
  topicPrefix: string;
  partitions: number;
  /** Null leaves it to the broker, as does a null `retention`. */
  replication: number | null;
  /** In milliseconds, for the tenants' topics. */
  retention: number | null;
  createsTopics: boolean;
}

function readTls(variables: Variables): KafkaSettings['tls'] {
  const wanted = variables.flag('TENURE_KAFKA_TLS');
  const file = variables.text('TENURE_KAFKA_CA_FILE');
  if (file === null) return wanted === true ? {} : null;
  if (wanted === false) throw invalid('TENURE_KAFKA_CA_FILE', 'is of no use while TENURE_KAFKA_TLS is false');
  try {
    const ca = readFileSync(file, 'utf8');
    // TLS would pass over what is no certificate, and then blame the broker's.
    new X509Certificate(ca);
    return { ca };
  } catch (error) {
    throw invalid('TENURE_KAFKA_CA_FILE', `must be a file of PEM certificates: ${messageOf(error)}`);
  }
}

function readSasl(variables: Variables, encrypted: boolean): KafkaSettings['sasl'] {
  const mechanism = variables.oneOf('TENURE_KAFKA_SASL_MECHANISM', MECHANISMS);
  const username = variables.text('TENURE_KAFKA_USERNAME');
  const password = variables.text('TENURE_KAFKA_PASSWORD');
  if (mechanism === null && username === null && password === null) return null;
  if (username === null) throw invalid('TENURE_KAFKA_USERNAME', 'is required for SASL');
  if (password === null) throw invalid('TENURE_KAFKA_PASSWORD', 'is required for SASL');
  if (mechanism === 'plain' && !encrypted) {
    throw invalid('TENURE_KAFKA_SASL_MECHANISM', 'plain sends the password as it is, so it needs TENURE_KAFKA_TLS');
  }
  return { mechanism: mechanism ?? 'scram-sha-512', username, password };
}

export function readKafkaSettings(variables: Variables): KafkaSettings {
  const tls = readTls(variables);
  const hours = variables.count('TENURE_KAFKA_RETENTION_HOURS');
  const prefix = variables.matching(
    'TENURE_KAFKA_TOPIC_PREFIX',
    /^(?=.{1,100}$)[\w-]+(\.[\w-]+)*$/,
    'must be up to 100 letters, digits, hyphens and underscores, with dots only between them',
  );
  return {
    tls,
    sasl: readSasl(variables, tls !== null),
    topicPrefix: prefix ?? 'tenure',
    partitions: variables.count('TENURE_KAFKA_PARTITIONS', 1000) ?? 3,
    replication: variables.count('TENURE_KAFKA_REPLICATION', 100),
    retention: hours === null ? null : hours * HOUR,
    createsTopics: variables.flag('TENURE_KAFKA_CREATE_TOPICS') ?? true,
  };
}
