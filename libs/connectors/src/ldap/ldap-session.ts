import { connect as connectPlain } from 'node:net';
import {
  Attribute,
  Change,
  Client,
  FilterParser,
  ResultCodeError,
  SearchReference,
  SearchResponse,
  type Entry,
  type SearchOptions,
} from 'ldapts';
import { Choice, Field, Flag, Secret, Text, textProblem, Url } from '@tenure/platform/http';
import { failureOf, RemoteError } from '@tenure/platform/outbound';
import { messageOf, present, SECOND } from '@tenure/platform/runtime';
import type { Line } from '../line';
import type { Condition } from './ldap-filters';

function LdapFilter(description: string): PropertyDecorator {
  const check = (value: unknown): string | null => {
    try {
      if (textProblem(value, 1, 2000) !== null || !/^\(.*\)$/.test(value as string))
        return 'must be an LDAP filter in parentheses';
      FilterParser.parseString(value as string);
      return null;
    } catch {
      return 'must be an LDAP filter';
    }
  };
  return Field({ schema: { type: String }, check }, { optional: true, description });
}

export class LdapConfig {
  @Url({ schemes: ['ldaps', 'ldap'] }) url!: string;
  @Choice(['openldap', 'active_directory'], { optional: true }) flavour: 'openldap' | 'active_directory' = 'openldap';
  @Flag({ optional: true, description: 'For an ldap:// address.' }) start_tls?: boolean;
  @Text({ optional: true, most: 20_000, description: "In PEM, if it is not one of the system's." })
  ca_certificate?: string;
  @Text({ most: 2000, description: 'Under which the people are.' }) users_dn!: string;
  @Text({ most: 2000, optional: true, description: 'Under which the groups are.' }) groups_dn?: string;
  @LdapFilter('Which entries are people.') user_filter?: string;
  @LdapFilter('Which entries are groups.') group_filter?: string;
}

export class LdapCredentials {
  @Text({ most: 2000 }) bind_dn!: string;
  @Secret() password!: string;
}

/** By the attribute's name in lower case. An objectGUID or objectSid is in hexadecimal. */
export interface LdapEntry {
  dn: string;
  values: Record<string, string[] | undefined>;
}

const BINARY = ['objectGUID', 'objectSid'];

export const NO_SUCH_OBJECT = 32;
export const INSUFFICIENT_ACCESS = 50;
export const OBJECT_CLASS_VIOLATION = 65;
export const ALREADY_EXISTS = 68;

/** Busy, unavailable, and the refusals of the bind itself. */
const OF_THE_SERVER = [1, 8, 13, 49, 51, 52, 80];

export function ldapFailure(error: unknown): RemoteError {
  if (error instanceof RemoteError) return error;
  if (!(error instanceof ResultCodeError))
    return new RemoteError(`The directory could not be reached: ${messageOf(error)}`, {
      timedOut: /timed? ?out/i.test(messageOf(error)),
    });
  const advice = error.code === 4 ? " The server's size limit cut the list short; raise it for this account." : '';
  return new RemoteError(
    `LDAP result ${error.code} (${error.name}): ${error.message.replace(/ ?Code: 0x\w+$/, '')}${advice}`,
    { status: error.code, isolated: !OF_THE_SERVER.includes(error.code) },
  );
}

/** For `catch`: these results mean that there is nothing left to do. */
export function ignoring(...codes: number[]): (error: unknown) => void {
  return (error) => {
    if (!codes.includes(failureOf(error).status ?? 0)) throw error;
  };
}

export function ldapChange(operation: 'add' | 'replace' | 'delete', type: string, values: string[]): Change {
  return new Change({ operation, modification: new Attribute({ type, values }) });
}

function hexOrText(value: string | Buffer): string {
  return typeof value === 'string' ? value : value.toString('hex');
}

function entryOf(entry: Entry): LdapEntry {
  const values: LdapEntry['values'] = {};
  for (const [name, value] of Object.entries(entry)) {
    const texts = Array.isArray(value) ? value.map(hexOrText) : [hexOrText(value)];
    if (name !== 'dn' && texts.length > 0) values[name.toLowerCase()] = texts;
  }
  return { dn: entry.dn, values };
}

/**
 * ldapts takes a page without entries for the last, even when the server says that more follow, as Active Directory
 * does on a slow search. Everyone after it would seem to have vanished. It goes on if the page has a reference.
 */
export function readPastEmptyPages(client: object): void {
  const inner = client as { _send(message: unknown): Promise<unknown> };
  const send = inner._send.bind(client);
  inner._send = async (message): Promise<unknown> => {
    const response = await send(message);
    if (response instanceof SearchResponse)
      response.searchReferences.push(new SearchReference({ messageId: 0, uris: [] }));
    return response;
  };
}

/** One bound connection, made when it is first needed and again after it has broken. */
export class LdapSession {
  private client: Promise<Client> | null = null;
  private readonly paging = new Set<LdapSession>();

  constructor(
    private readonly config: LdapConfig,
    private readonly credentials: LdapCredentials,
    private readonly line: Line,
  ) {}

  /** "Already done" is known by its result code, so every request may be repeated. */
  run<Result>(work: (client: Client) => Promise<Result>): Promise<Result> {
    return this.line.call(
      () =>
        this.bound()
          .then(work)
          .catch((error: unknown) => Promise.reject(ldapFailure(error))),
      true,
    );
  }

  /** A connection can page through one search at a time, so each gets its own. */
  async *pages(base: string, filter: Condition, attributes: string[]): AsyncGenerator<LdapEntry[]> {
    const options: SearchOptions = {
      filter,
      attributes,
      scope: 'sub',
      paged: { pageSize: 500 },
      timeLimit: 0,
      explicitBufferAttributes: BINARY,
    };
    const own = new LdapSession(this.config, this.credentials, this.line);
    this.paging.add(own);
    try {
      const pages = await own.run((client) => Promise.resolve(client.searchPaginated(base, options)));
      while (true) {
        this.line.signal.throwIfAborted();
        const page = await pages.next().catch((error: unknown) => Promise.reject(ldapFailure(error)));
        if (page.done) return;
        yield page.value.searchEntries.map(entryOf);
      }
    } finally {
      this.paging.delete(own);
      await own.close();
    }
  }

  async search(
    base: string,
    filter: Condition,
    attributes: string[],
    scope: 'base' | 'sub' = 'sub',
  ): Promise<LdapEntry[]> {
    const { searchEntries } = await this.run((client) =>
      client.search(base, { filter, attributes, scope, explicitBufferAttributes: BINARY }),
    );
    return searchEntries.map(entryOf);
  }

  /** The DN of any one entry that matches. */
  async first(base: string, filter: Condition): Promise<string | null> {
    const options = { filter, attributes: ['1.1'], sizeLimit: 1 };
    return (await this.run((client) => client.search(base, options))).searchEntries[0]?.dn ?? null;
  }

  modify(dn: string, ...changes: Change[]): Promise<void> {
    return this.run((client) => client.modify(dn, changes));
  }

  async close(): Promise<void> {
    await Promise.all([...this.paging].map((session) => session.close()));
    await this.client?.then((client) => client.unbind()).catch(() => undefined);
  }

  /** The library would reconnect by itself, and then be anonymous and perhaps see nobody. */
  private async bound(): Promise<Client> {
    const known = this.client;
    const client = await known?.catch(() => null);
    if (client?.isBound && client.isConnected) return client;
    if (this.client === known) this.client = this.connect();
    return present(this.client, 'the connection');
  }

  private async connect(): Promise<Client> {
    const { url, start_tls, ca_certificate: ca } = this.config;
    const { hostname, protocol } = new URL(url);
    const {
      outbound: { egress },
      timeout,
    } = this.line;
    const { lookup } = egress;
    egress.check(hostname);
    const secure = protocol === 'ldaps:';
    const createConnection = ((port: number, host: string) =>
      connectPlain({ port, host, lookup })) as typeof connectPlain;
    const client = new Client({
      url,
      timeout,
      connectTimeout: 10 * SECOND,
      createConnection,
      ...(secure && { tlsOptions: { ca, lookup } }),
    });
    readPastEmptyPages(client);
    try {
      if (start_tls && !secure) await client.startTLS({ ca, host: hostname });
      await client.bind(this.credentials.bind_dn, this.credentials.password);
      return client;
    } catch (error) {
      await client.unbind().catch(() => undefined);
      throw error;
    }
  }
}
