import pg from 'pg';
import { Loop, SECOND } from '@tenure/platform/runtime';

const PRESENCE = 0x74656e;

/** The one lasting connection of a process: it hears notifications and holds the locks that elect leaders. */
export class Session {
  private client: pg.Client | null = null;
  private readonly listeners = new Map<string, Set<() => void>>();
  private readonly heard = new Set<string>();
  private readonly led = new Set<string>();
  private readonly keeper = new Loop('database session', () => this.keepConnected());
  private lastQuery: Promise<unknown> = Promise.resolve();

  constructor(private readonly config: pg.ClientConfig) {
    this.keeper.start();
  }

  /** The listener is also called after each reconnection, for what was missed meanwhile. */
  listen(channel: string, listener: () => void): void {
    this.listeners.set(channel, (this.listeners.get(channel) ?? new Set()).add(listener));
    this.keeper.wake();
  }

  /** Spares replicas from doing the same work. It is no fence: the work must be safe when done twice. */
  async leads(work: string): Promise<boolean> {
    if (this.client !== null && !this.led.has(work)) {
      const { rows } = await this.query(
        this.client,
        'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS won',
        work,
      );
      if (rows[0]?.won === true) this.led.add(work);
    }
    return this.led.has(work);
  }

  /** How many other processes have a session with this database. Each holds a shared lock, which all can see. */
  async others(): Promise<number> {
    await this.keeper.stop();
    const { rows } = await this.query(
      this.client ?? (await this.connect()),
      `SELECT FROM pg_locks WHERE locktype = 'advisory' AND classid = ${PRESENCE} AND objid = 0 AND pid <> pg_backend_pid()
       AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`,
    );
    return rows.length;
  }

  async close(): Promise<void> {
    await this.keeper.stop();
    await this.client?.end();
  }

  private query(client: pg.Client, text: string, ...parameters: string[]): Promise<pg.QueryResult<{ won?: boolean }>> {
    const result = this.lastQuery.then(() => client.query<{ won?: boolean }>(text, parameters));
    this.lastQuery = result.catch(() => undefined);
    return result;
  }

  private async keepConnected(): Promise<number> {
    const client = this.client ?? (await this.connect());
    for (const channel of this.listeners.keys()) {
      if (this.heard.has(channel)) continue;
      await this.query(client, `LISTEN ${pg.escapeIdentifier(channel)}`);
      this.heard.add(channel);
      this.notify(channel);
    }
    await this.query(client, 'SELECT');
    return 5 * SECOND;
  }

  private async connect(): Promise<pg.Client> {
    const client = new pg.Client(this.config);
    client.on('notification', ({ channel }) => this.notify(channel));
    client.on('error', () => {
      if (this.client !== client) return;
      this.client = null;
      this.led.clear();
      this.heard.clear();
      void client.end();
      this.keeper.wake();
    });
    await client.connect();
    // A process that has frozen must not stay the leader.
    await client.query(`SET idle_session_timeout = '20s'`);
    await client.query(`SELECT pg_advisory_lock_shared(${PRESENCE}, 0)`);
    return (this.client = client);
  }

  private notify(channel: string): void {
    for (const listener of this.listeners.get(channel) ?? []) listener();
  }
}
