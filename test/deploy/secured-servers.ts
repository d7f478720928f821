import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import kafkajs from 'kafkajs';
import { kafkaClient } from '@tenure/platform/bus';
import { freePort, startLocalKafka } from '@tenure/platform/servers';
import { eventually, query, scratchDirectory } from '@tenure/platform/testing';

// Postgres and Kafka, set up as docs/deploying.md tells an operator to.

export const PASSWORD = 'a-password-that-only-tests-use';

const run = promisify(execFile);
const guide = readFileSync('docs/deploying.md', 'utf8');
const DEBIAN = '/usr/lib/postgresql';

/** The oldest server that Debian's packages have installed, with its own pg_dump and pg_restore. */
export const postgresBinaries = (existsSync(DEBIAN) ? readdirSync(DEBIAN).sort() : [])
  .map((version) => join(DEBIAN, version, 'bin'))
  .find((directory) => existsSync(join(directory, 'initdb')));

export async function makeCertificate(stack) {
  const cwd = scratchDirectory(stack);
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key.pem -out certificate.pem -subj /CN=localhost';
  await run('openssl', [...request.split(' '), '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'], { cwd });
  const [key, certificate] = ['key.pem', 'certificate.pem'].map((name) => readFileSync(join(cwd, name), 'utf8'));
  return { key, certificate, file: join(cwd, 'certificate.pem') };
}

function postgresAccount() {
  if (process.geteuid() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres'])));
  return { uid, gid };
}

/** A new cluster, with the guide's roles and an empty database. With a certificate, those roles must use TLS. */
export async function startPostgres(stack, tls = null) {
  const [cwd, account, port] = [scratchDirectory(stack), postgresAccount(), await freePort()];
  const hand = (path) => account.uid && chownSync(path, account.uid, account.gid);
  const write = (name, text) => {
    writeFileSync(join(cwd, name), text, { mode: 0o600 });
    hand(join(cwd, name));
  };
  hand(cwd);
  const options = { ...account, cwd };
  await run(join(postgresBinaries, 'initdb'), '-D . -U postgres -E UTF8 --locale=C --no-sync'.split(' '), options);
  const remote = `${tls ? 'hostssl' : 'host'} tenure all 127.0.0.1/32 scram-sha-256`;
  write('pg_hba.conf', `host all postgres 127.0.0.1/32 trust\n${remote}\n`);
  if (tls) {
    write('server.key', tls.key);
    write('server.crt', tls.certificate);
  }
  const args = ['-D', '.', '-h', '127.0.0.1', '-p', String(port), '-k', '', '-N', '200', ...(tls ? ['-l'] : [])];
  const server = spawn(join(postgresBinaries, 'postgres'), args, { ...options, stdio: 'ignore' });
  const exited = once(server, 'exit');
  stack.defer(() => server.kill('SIGINT') && exited);

  const address = `127.0.0.1:${port}`;
  await eventually(() => query(`postgres://postgres@${address}/postgres`, 'SELECT'));
  for (const statement of /```sql\n([^`]+)\n```/.exec(guide)[1].split('\n')) {
    await query(`postgres://postgres@${address}/postgres`, statement.replace('…', PASSWORD));
  }
  const secured = tls ? `?sslmode=verify-full&sslrootcert=${tls.file}` : '';
  return { address, urlFor: (user) => `postgres://${user}:${PASSWORD}@${address}/tenure${secured}` };
}

/** Runs the guide's line that starts with this program. */
export function runFromGuide(program, cwd, variables) {
  const [line] = new RegExp(`^${program} .*$`, 'm').exec(guide);
  return run('/bin/sh', ['-c', line], { cwd, env: { PATH: postgresBinaries, ...variables } });
}

function documentedAcls() {
  const { AclResourceTypes, AclOperationTypes, AclPermissionTypes, ResourcePatternTypes } = kafkajs;
  const rows = [...guide.matchAll(/^\| Tenure +\| (Topic|Group)s that start with `(.+)` +\| (.+?) +\|$/gm)];
  return rows.flatMap(([, type, resourceName, operations]) =>
    operations.split(', ').map((operation) => ({
      principal: 'User:tenure',
      host: '*',
      resourceType: AclResourceTypes[type.toUpperCase()],
      resourceName,
      resourcePatternType: ResourcePatternTypes.PREFIXED,
      operation: AclOperationTypes[operation.toUpperCase()],
      permissionType: AclPermissionTypes.ALLOW,
    })),
  );
}

/** An empty broker. On its secure port, `tenure` has the guide's ACLs and `stranger` has none. */
export async function startKafka(stack, { key, certificate }, [port, securePort]) {
  const secure = { port: securePort, pem: key + certificate, users: { tenure: PASSWORD, stranger: PASSWORD } };
  const kafka = await startLocalKafka({ port, dataDir: scratchDirectory(stack), secure });
  const admin = kafkaClient(kafka.brokers).admin();
  const stop = () => admin.disconnect().then(kafka.stop);
  stack.defer(stop);
  await admin.connect();
  await admin.createAcls({ acl: documentedAcls() });
  return { admin, stop, plain: kafka.brokers[0], secure: `127.0.0.1:${securePort}` };
}
