import { createDatabase, query } from '@tenure/platform/testing';
import { postgres } from '../servers';

const SELECT = `SELECT id::text AS account_id, login AS name, coalesce(mail, login) AS email, ARRAY[alias] AS emails,
  staff_number AS employee_number, full_name AS display_name, job AS "attributes.job_title", enabled,
  ARRAY(SELECT role FROM roles WHERE account = id ORDER BY role) AS entitlements FROM accounts`;

const statements = {
  find: `${SELECT} WHERE login = :name`,
  read: `${SELECT} WHERE id = :account_id`,
  list: SELECT,
  create:
    'INSERT INTO accounts (login, full_name, job, enabled) VALUES (:name, :display_name, :attributes.job_title, :enabled)',
  update:
    'UPDATE accounts SET login = :name, full_name = :display_name, job = :attributes.job_title WHERE id = :account_id',
  enable: 'UPDATE accounts SET enabled = true WHERE id = :account_id',
  disable: 'UPDATE accounts SET enabled = false WHERE id = :account_id',
  delete: 'DELETE FROM accounts WHERE id = :account_id',
  grant: 'INSERT INTO roles VALUES (:account_id, :entitlement) ON CONFLICT DO NOTHING',
  revoke: 'DELETE FROM roles WHERE account = :account_id AND role = :entitlement',
};

/** An application's own tables, in real Postgres. */
export class LegacyDatabase {
  type = 'database';

  async start(stack) {
    this.url = await createDatabase(postgres, stack);
    const { hostname: host, port, pathname, username, password } = new URL(this.url);
    this.config = { host, port: Number(port), database: pathname.slice(1), tls: false, statements };
    this.credentials = { user: username, password: decodeURIComponent(password) || 'none' };
    await query(
      this.url,
      `CREATE TABLE accounts (id serial, login text UNIQUE, full_name text, enabled boolean, mail text, alias text, staff_number text, job text);
      CREATE TABLE roles (account integer, role text, UNIQUE (account, role))`,
    );
    return this;
  }

  async account(name) {
    const [row] = await query(this.url, `${SELECT} WHERE login = $1`, [name]);
    return row ? { enabled: row.enabled, groups: row.entitlements.sort(), text: JSON.stringify(row) } : null;
  }

  async handMade({
    login,
    email = null,
    alias = null,
    employeeNumber = null,
    displayName = null,
    enabled = true,
    groups = [],
  }) {
    await query(
      this.url,
      'INSERT INTO accounts (login, mail, staff_number, full_name, enabled, alias) VALUES ($1, $2, $3, $4, $5, $6)',
      [login, email, employeeNumber, displayName, enabled, alias],
    );
    for (const role of groups) await this.addTo(login, role);
  }

  async names() {
    return (await query(this.url, 'SELECT login FROM accounts')).map(({ login }) => login).sort();
  }

  snapshot() {
    return query(this.url, `${SELECT} ORDER BY id`);
  }

  enable(name) {
    return query(this.url, 'UPDATE accounts SET enabled = true WHERE login = $1', [name]);
  }

  addTo(name, role) {
    return query(this.url, 'INSERT INTO roles SELECT id, $2 FROM accounts WHERE login = $1', [name, role]);
  }
}
