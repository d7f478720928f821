import pg from 'pg';
import { log, SECOND } from '@tenure/platform/runtime';
import { ConfinedTransaction, type Reader } from './confinement';
import { readPage, type Listing, type Page, type Window } from './page';
import { Session } from './session';
import { tenantSetting, Transaction, type Sql } from './transaction';

const parseTime = pg.types.getTypeParser(pg.types.builtins.TIMESTAMPTZ) as (text: string) => Date;
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.TIMESTAMPTZ, (text) =>
  text.endsWith('infinity') ? text : parseTime(text).toISOString(),
);

/**
 * Most reads are probes of an index. At the default cost, a table that has outgrown its statistics gets a bitmap scan
 * for each probe, which is several times the work. The URL's own options come later, and override this.
 */
const PLANNING = '-c random_page_cost=1.1';

/** The role is set when the connection opens, so nothing runs with the rights of the URL's own user. The time-out frees the locks of a process that has frozen. */
function connectionAs(role: string, url: string): pg.ClientConfig {
  const options = [
    encodeURIComponent(PLANNING),
    /[?&]options=([^&]*)/.exec(url)?.[1] ?? '',
    encodeURIComponent(`-c role=${role} -c jit=off -c idle_in_transaction_session_timeout=30s`),
  ];
  return {
    connectionString: `${url}${url.includes('?') ? '&' : '?'}options=${options.join('%20')}`,
    application_name: 'tenure',
    connectionTimeoutMillis: 20 * SECOND,
    keepAlive: true,
    types,
  };
}

function openPool(config: pg.ClientConfig, max: number): pg.Pool {
  const pool = new pg.Pool({ ...config, max });
  pool.on('error', (err) => log.debug({ err }, 'An idle database connection ended'));
  // A connection that breaks between two statements would otherwise end the process; the next statement fails.
  pool.on('connect', (client) => client.on('error', () => undefined));
  return pool;
}

export class Database {
  private readonly tenantPool: pg.Pool;
  private readonly workerPool: pg.Pool;
  readonly session: Session;

  /** The narrow role for what crosses tenants: the relay, timers, key look-up. */
  readonly worker: Sql = {
    sql: async <Row>(text: string, parameters?: unknown[]) =>
      (await this.workerPool.query(text, parameters)).rows as Row[],
  };

  constructor(url: string) {
    const worker = connectionAs('tenure_worker', url);
    this.tenantPool = openPool(connectionAs('tenure_tenant', url), 10);
    this.workerPool = openPool(worker, 4);
    this.session = new Session(worker);
  }

  write<Result>(tenantId: string, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return this.transact('BEGIN ISOLATION LEVEL READ COMMITTED', tenantId, (tx) => work(tx));
  }

  /** All of its statements see one moment. @param reader a tenant's id, or a caller, whose limit then applies */
  read<Result>(reader: string | Reader, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    const { tenantId, rowLimits }: Reader = typeof reader === 'string' ? { tenantId: reader } : reader;
    return this.transact('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY', tenantId, async (tx, client) =>
      work(rowLimits === undefined ? tx : new ConfinedTransaction(client, tx, await rowLimits(tx))),
    );
  }

  page<Item>(reader: string | Reader, listing: Listing, window: Window): Promise<Page<Item>> {
    return this.read(reader, (tx) => readPage<Item>(tx, listing, window));
  }

  async close(): Promise<void> {
    await Promise.all([this.session.close(), this.tenantPool.end(), this.workerPool.end()]);
  }

  private async transact<Result>(
    begin: string,
    tenantId: string,
    work: (tx: Transaction, client: pg.ClientBase) => Promise<Result>,
  ): Promise<Result> {
    const client = await this.tenantPool.connect();
    let broken = false;
    try {
      await client.query(`${begin}; ${tenantSetting(tenantId)}`);
      const tx = new Transaction(client, tenantId);
      const result = await work(tx, client);
      await tx.commit();
      return result;
    } catch (error) {
      await client.query('ROLLBACK').catch(() => (broken = true));
      throw error;
    } finally {
      client.release(broken);
    }
  }
}
