/** Beside the broker's properties. It holds `SecureListener.pem`. */
export const KEY_STORE_FILE = 'broker.pem';

/** A second listener, with TLS, SCRAM and ACLs. Whoever uses the plain one is the administrator. */
export interface SecureListener {
  readonly port: number;
  /** The broker's PKCS #8 key and its certificate. */
  readonly pem: string;
  /** Passwords by user name. They are stored when the data directory is new. */
  readonly users: Record<string, string>;
}

export const SECURE_PROPERTIES = {
  'ssl.keystore.type': 'PEM',
  'ssl.keystore.location': KEY_STORE_FILE,
  'sasl.enabled.mechanisms': 'SCRAM-SHA-512',
  'listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config':
    'org.apache.kafka.common.security.scram.ScramLoginModule required;',
  'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL',
  'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
  'super.users': 'User:ANONYMOUS',
};

/** For the command that formats the storage. */
export function scramArguments({ users }: SecureListener): string[] {
  return Object.entries(users).flatMap(([name, password]) => [
    '--add-scram',
    `SCRAM-SHA-512=[name=${name},password=${password}]`,
  ]);
}
