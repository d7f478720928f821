import { Settings } from './settings';

const SIGN_IN = { TENURE_KAFKA_USERNAME: 'tenure', TENURE_KAFKA_PASSWORD: 'a-made-up-password' };

describe('settings', () => {
  it('default to a plain Kafka on which Tenure creates its topics', () => {
    expect(new Settings({ TENURE_KAFKA_TOPIC_PREFIX: ' ' }).kafka).toEqual({
      tls: null,
      sasl: null,
      topicPrefix: 'tenure',
      partitions: 3,
      replication: null,
      retention: null,
      createsTopics: true,
    });
  });

  it('take a user name to mean SCRAM', () => {
    expect(new Settings({ ...SIGN_IN, TENURE_KAFKA_TLS: 'true' }).kafka).toMatchObject({
      tls: {},
      sasl: { mechanism: 'scram-sha-512', username: 'tenure' },
    });
  });

  it.each(
    [
      ['TENURE_PORT', '70000', 'must be a port'],
      ['TENURE_DATABASE_URL', 'mysql://localhost/tenure', 'must be a postgres:// URL'],
      ['TENURE_MASTER_KEY', 'short', 'needs 32 characters'],
      ['TENURE_LOG_LEVEL', 'loud', 'must be one of debug'],
      ['TENURE_KAFKA_BROKERS', 'kafka', 'must be a comma list of host:port'],
      ['TENURE_KAFKA_TLS', 'yes', 'must be one of true, false'],
      ['TENURE_KAFKA_CA_FILE', 'no-such.pem', 'must be a file of PEM certificates'],
      ['TENURE_KAFKA_CA_FILE', 'package.json', 'must be a file of PEM certificates'],
      ['TENURE_KAFKA_CA_FILE', 'ca.pem', 'is of no use', { TENURE_KAFKA_TLS: 'false' }],
      ['TENURE_KAFKA_SASL_MECHANISM', 'gssapi', 'must be one of scram-sha-512'],
      ['TENURE_KAFKA_SASL_MECHANISM', 'plain', 'plain sends the password as it is', SIGN_IN],
      ['TENURE_KAFKA_USERNAME', '', 'is required', SIGN_IN],
      ['TENURE_KAFKA_PASSWORD', '', 'is required', SIGN_IN],
      ['TENURE_KAFKA_TOPIC_PREFIX', 'acme.', 'must be up to 100 letters'],
      ['TENURE_KAFKA_PARTITIONS', '0', 'must be a whole number above 0'],
      ['TENURE_KAFKA_PARTITIONS', '1001', 'must be 1000 or less'],
      ['TENURE_KAFKA_RETENTION_HOURS', '7d', 'must be a whole number above 0'],
    ].map(([name, value, message, others]) => ({ name, value, message, others })),
  )('refuse $name=$value', ({ name, value, message, others }) => {
    expect(() => new Settings({ ...others, [name]: value })).toThrow(`${name}: ${message}`);
  });
});
