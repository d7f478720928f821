import { resolve } from 'node:path';
import { readKafkaSettings, type KafkaSettings } from './kafka-settings';
import { Variables, type Environment } from './variables';

export type { Environment };

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

/** The `TENURE_…` variables, checked once at start. */
export class Settings {
  readonly host: string;
  readonly port: number;
  readonly metricsPort: number | null;
  readonly dataDir: string;
  readonly databaseUrl: string | null;
  readonly kafkaBrokers: string[];
  readonly kafka: KafkaSettings;
  readonly kafkaPort: number;
  readonly bootstrapToken: string | null;
  readonly masterKey: string | null;
  readonly logLevel: string;
  readonly smtpUrl: string | null;
  readonly mailFrom: string;
  readonly egressAllow: string[];
  readonly trustedProxies: string[];
  readonly publicUrl: string | null;
  readonly rateLimit: number;
  readonly eventStoreUrl: string | null;

  /** @param ownOrigins of HTTP servers in this process, which connectors may reach whatever `egressAllow` says */
  constructor(
    environment: Environment,
    readonly ownOrigins: string[] = [],
  ) {
    const variables = new Variables(environment);
    this.host = variables.text('TENURE_HOST') ?? '127.0.0.1';
    this.port = variables.portNumber('TENURE_PORT') ?? 3000;
    this.metricsPort = variables.portNumber('TENURE_METRICS_PORT');
    this.dataDir = resolve(variables.text('TENURE_DATA_DIR') ?? '.tenure');
    this.databaseUrl = variables.matching('TENURE_DATABASE_URL', /^postgres(ql)?:\/\//, 'must be a postgres:// URL');
    this.kafkaBrokers = variables.brokers('TENURE_KAFKA_BROKERS');
    this.kafka = readKafkaSettings(variables);
    this.kafkaPort = variables.portNumber('TENURE_KAFKA_PORT') ?? 9092;
    this.bootstrapToken = variables.secret('TENURE_BOOTSTRAP_TOKEN');
    this.masterKey = variables.secret('TENURE_MASTER_KEY');
    this.logLevel = variables.oneOf('TENURE_LOG_LEVEL', LOG_LEVELS) ?? 'warn';
    this.smtpUrl = variables.matching('TENURE_SMTP_URL', /^smtps?:\/\//, 'must be an smtp:// or smtps:// URL');
    this.mailFrom = variables.matching('TENURE_MAIL_FROM', /^.+@.+$/, 'must be an email address') ?? 'tenure@localhost';
    this.rateLimit = variables.count('TENURE_RATE_LIMIT') ?? 5000;
    this.egressAllow = variables.hosts('TENURE_EGRESS_ALLOW');
    this.trustedProxies = variables.hosts('TENURE_TRUSTED_PROXIES');
    variables.matching(
      'TENURE_TRUSTED_PROXIES',
      /^(\s*([\d.]+|[\da-f]*:[\da-f:]+)(\/\d+)?\s*(,|$))+$/i,
      'takes no names',
    );
    this.publicUrl =
      variables
        .matching('TENURE_PUBLIC_URL', /^https?:\/\/[^\s?#]+$/, 'must be an http:// or https:// URL')
        ?.replace(/\/+$/, '') ?? null;
    this.eventStoreUrl = variables.matching(
      'TENURE_EVENT_STORE_URL',
      /^esdb(\+discover)?:\/\//,
      'must be an esdb:// URL',
    );
  }

  /** For what is sent with no request to take an address from. */
  get ownUrl(): string {
    return this.publicUrl ?? `http://${this.host}:${this.port}`;
  }
}
