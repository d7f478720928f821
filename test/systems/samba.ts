import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Client } from 'ldapts';
import { scratchDirectory } from '@tenure/platform/testing';
import { escapeRdn, LdapTarget } from './ldap-target';
import { describeIf, runServer, whenUp } from './local-server';

const SAMBA = '/usr/sbin/samba';
const ROOT = 'DC=ad,DC=example,DC=com';
const run = promisify(execFile);

/** It takes LDAP's own ports on loopback, which needs root. */
export const describeSamba = process.getuid() === 0 ? describeIf(existsSync(SAMBA)) : describe.skip;

/** Samba as an Active Directory domain controller that serves nothing but LDAP. */
export class Samba extends LdapTarget {
  root = ROOT;
  groupClass = 'group';
  nameAttribute = 'userPrincipalName';
  loginAttribute = 'sAMAccountName';
  credentials = { bind_dn: 'Administrator@ad.example.com', password: 'Made-up-Passw0rd' };

  async start(stack) {
    const directory = scratchDirectory(stack);
    const [key, certificate] = ['key.pem', 'certificate.pem'].map((name) => join(directory, name));
    await run(
      'openssl',
      `req -x509 -newkey rsa:2048 -nodes -subj /CN=dc -addext subjectAltName=IP:127.0.0.1 -keyout ${key} -out ${certificate}`.split(
        ' ',
      ),
    );
    const options = {
      interfaces: '127.0.0.1',
      'bind interfaces only': 'yes',
      'server services': 'ldap',
      'vfs objects': 'acl_xattr xattr_tdb',
      'tls keyfile': key,
      'tls certfile': certificate,
      'tls cafile': certificate,
      'pid directory': directory,
      'ncalrpc dir': join(directory, 'rpc'),
      'log file': join(directory, 'log'),
    };
    await run('samba-tool', [
      ...'domain provision --realm=AD.EXAMPLE.COM --domain=MADEUP --host-name=dc --host-ip=127.0.0.1 --dns-backend=NONE --configfile=/dev/null'.split(
        ' ',
      ),
      `--targetdir=${directory}`,
      `--adminpass=${this.credentials.password}`,
      ...Object.entries(options).map(([name, value]) => `--option=${name}=${value}`),
    ]);
    const output = runServer(stack, SAMBA, [
      '--interactive',
      '--model=single',
      '--configfile',
      join(directory, 'etc/smb.conf'),
    ]);
    const [url, ca] = ['ldaps://127.0.0.1', readFileSync(certificate, 'utf8')];
    this.client = new Client({ url, tlsOptions: { ca } });
    stack.defer(() => this.client.unbind());
    await whenUp(output, () => this.client.bind(this.credentials.bind_dn, this.credentials.password));
    for (const ou of ['people', 'groups'])
      await this.client.add(`OU=${ou},${ROOT}`, { objectClass: 'organizationalUnit' });
    this.config = {
      url,
      ca_certificate: ca,
      flavour: 'active_directory',
      users_dn: `OU=people,${ROOT}`,
      groups_dn: `OU=groups,${ROOT}`,
    };
    return this;
  }

  /** A login that is no address makes an account without a UPN, as older tools do. */
  addEntry({ login, email, alias, employeeNumber, displayName, enabled, password = 'An-unused-passw0rd' }) {
    return this.addGiven(`CN=${escapeRdn(login)},${this.config.users_dn}`, {
      objectClass: 'user',
      [login.includes('@') ? 'userPrincipalName' : 'sAMAccountName']: login,
      displayName,
      mail: email,
      proxyAddresses: alias && [`SMTP:${email}`, `smtp:${alias}`],
      employeeID: employeeNumber,
      unicodePwd: Buffer.from(`"${password}"`, 'utf16le'),
      userAccountControl: enabled ? '512' : '514',
    });
  }

  isEnabled(entry) {
    return (entry.userAccountControl & 2) === 0;
  }

  async enable(name) {
    await this.replace((await this.entry(name)).dn, { userAccountControl: '512' });
  }

  async setPassword(name, password) {
    await this.replace((await this.entry(name)).dn, { unicodePwd: Buffer.from(`"${password}"`, 'utf16le') });
  }
}
