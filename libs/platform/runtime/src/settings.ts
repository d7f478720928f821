import { isIP } from 'node:net';
import { resolve } from 'node:path';
import { invalid } from './errors';

export type Environment = Record<string, string | undefined>;

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];
const SHORTEST_SECRET = 32;

/** The `TENURE_…` variables, checked once at start. An empty variable counts as unset. */
export class Settings {
  readonly host: string;
  readonly port: number;
  readonly metricsPort: number | null;
  readonly dataDir: string;
  readonly databaseUrl: string | null;
  readonly kafkaBrokers: string[];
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

  constructor(private readonly environment: Environment) {
    this.host = this.text('TENURE_HOST') ?? '127.0.0.1';
    this.port = this.portNumber('TENURE_PORT') ?? 3000;
    this.metricsPort = this.portNumber('TENURE_METRICS_PORT');
    this.dataDir = resolve(this.text('TENURE_DATA_DIR') ?? '.tenure');
    this.databaseUrl = this.matching('TENURE_DATABASE_URL', /^postgres(ql)?:\/\//, 'must be a postgres:// URL');
    this.kafkaBrokers = this.brokers('TENURE_KAFKA_BROKERS');
    this.kafkaPort = this.portNumber('TENURE_KAFKA_PORT') ?? 9092;
    this.bootstrapToken = this.secret('TENURE_BOOTSTRAP_TOKEN');
    this.masterKey = this.secret('TENURE_MASTER_KEY');
    this.logLevel = this.oneOf('TENURE_LOG_LEVEL', LOG_LEVELS) ?? 'warn';
    this.smtpUrl = this.matching('TENURE_SMTP_URL', /^smtps?:\/\//, 'must be an smtp:// or smtps:// URL');
    this.mailFrom = this.matching('TENURE_MAIL_FROM', /^.+@.+$/, 'must be an email address') ?? 'tenure@localhost';
    this.rateLimit = this.count('TENURE_RATE_LIMIT') ?? 5000;
    this.egressAllow = this.hosts('TENURE_EGRESS_ALLOW');
    this.trustedProxies = this.hosts('TENURE_TRUSTED_PROXIES');
    this.matching('TENURE_TRUSTED_PROXIES', /^(\s*([\d.]+|[\da-f]*:[\da-f:]+)(\/\d+)?\s*(,|$))+$/i, 'takes no names');
    this.publicUrl =
      this.matching('TENURE_PUBLIC_URL', /^https?:\/\/[^\s?#]+$/, 'must be an http:// or https:// URL')?.replace(
        /\/+$/,
        '',
      ) ?? null;
    this.eventStoreUrl = this.matching('TENURE_EVENT_STORE_URL', /^esdb(\+discover)?:\/\//, 'must be an esdb:// URL');
  }

  /** For what is sent with no request to take an address from. */
  get ownUrl(): string {
    return this.publicUrl ?? `http://${this.host}:${this.port}`;
  }

  private text(name: string): string | null {
    const value = this.environment[name]?.trim() ?? '';
    return value === '' ? null : value;
  }

  private matching(name: string, pattern: RegExp, expectation: string): string | null {
    const value = this.text(name);
    if (value !== null && !pattern.test(value)) throw invalid(name, expectation);
    return value;
  }

  private oneOf(name: string, choices: string[]): string | null {
    return this.matching(name, new RegExp(`^(${choices.join('|')})$`), `must be one of ${choices.join(', ')}`);
  }

  private secret(name: string): string | null {
    return this.matching(name, new RegExp(`^.{${SHORTEST_SECRET},}$`), `needs ${SHORTEST_SECRET} characters or more`);
  }

  private count(name: string): number | null {
    const value = this.matching(name, /^[1-9]\d{0,8}$/, 'must be a whole number above 0');
    return value === null ? null : Number(value);
  }

  private portNumber(name: string): number | null {
    const value = this.text(name);
    if (value === null) return null;
    if (!/^\d+$/.test(value) || Number(value) > 65535) throw invalid(name, 'must be a port from 0 to 65535');
    return Number(value);
  }

  private hosts(name: string): string[] {
    const entries = (this.text(name) ?? '')
      .toLowerCase()
      .split(',')
      .map((entry) => entry.trim())
      .filter(Boolean);
    const wrong = entries.find((entry) => {
      const [, address = '', bits = '0'] = /^([^/]+)(?:\/(\d+))?$/.exec(entry) ?? [];
      return isIP(address) === 0 ? !/^[\w.-]+$/.test(entry) : Number(bits) > (isIP(address) === 4 ? 32 : 128);
    });
    if (wrong !== undefined)
      throw invalid(name, `must be a comma list of host names, addresses and CIDRs, without ports: ${wrong}`);
    return entries;
  }

  private brokers(name: string): string[] {
    const list = this.matching(name, /^[^\s,/]+:\d+(\s*,\s*[^\s,/]+:\d+)*$/, 'must be a comma list of host:port');
    return list?.split(',').map((broker) => broker.trim()) ?? [];
  }
}
