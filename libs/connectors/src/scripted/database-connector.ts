import { Socket } from 'node:net';
import pg from 'pg';
import { Field, Flag, Integer, Secret, Text, textProblem } from '@tenure/platform/http';
import { RemoteError } from '@tenure/platform/outbound';
import { messageOf, present } from '@tenure/platform/runtime';
import { valueAt, type Attributes, type Json } from '@tenure/rules';
import type { ConnectorType } from '../connector';
import { recordsIn } from '../http/answers';
import type { Line } from '../line';
import { scriptProblem, type Script, type ScriptedAction } from './script';
import { scriptedAbilities, scriptedConnector, scriptedMapping } from './scripted-connector';

/** Strings, quoted names, comments and casts are matched too, so that a colon in them is left alone. */
const PARAMETER = /'[^']*'|"[^"]*"|--[^\n]*|::|:([A-Za-z_][\w.]*)/g;

class DatabaseConfig {
  @Field({
    schema: { type: String },
    check: (value) =>
      typeof value === 'string' && /^[\w.:-]{1,255}$/.test(value) ? null : 'must be a host name or address',
  })
  host!: string;
  @Integer(1, 65_535, { optional: true }) port: number = 5432;
  @Text() database!: string;
  @Flag() tls: boolean = true;
  @Text({ optional: true, most: 20_000, description: "In PEM, if it is not one of the system's." })
  ca_certificate?: string;
  @Field(
    {
      schema: { type: 'object', additionalProperties: { type: 'string' } },
      check: (value) => scriptProblem(value, (step) => textProblem(step, 1, 20_000)),
    },
    { description: 'For each action, one statement with :named parameters.' },
  )
  statements!: Partial<Record<ScriptedAction, string>>;
}

class DatabaseCredentials {
  @Text() user!: string;
  @Secret() password!: string;
}

export function withParameters(statement: string, variables: Attributes): { text: string; values: Json[] } {
  const values: Json[] = [];
  const text = statement.replace(PARAMETER, (match, name: string | undefined) =>
    name === undefined ? match : `$${values.push(valueAt(variables, name.split('.')))}`,
  );
  return { text, values };
}

function parametersIn(statement = ''): string[] {
  return [...statement.matchAll(PARAMETER)].flatMap(([, name]) => name ?? []);
}

/** Classes 22, 23 and P0 are about the values, and say nothing about the server. */
function failure(error: unknown): RemoteError {
  if (error instanceof RemoteError) return error;
  const code = error instanceof pg.DatabaseError ? String(error.code) : '';
  return new RemoteError(`The database failed: ${messageOf(error)}`, {
    isolated: /^(22|23|P0)/.test(code),
    timedOut: /timeout/i.test(messageOf(error)),
  });
}

function databaseScript(config: DatabaseConfig, credentials: DatabaseCredentials, line: Line): Script {
  const { host, port, database, tls, ca_certificate: ca, statements } = config;
  const {
    outbound: { egress },
    timeout,
  } = line;
  const stream = (): Socket => {
    const socket = new Socket();
    const connect = socket.connect.bind(socket);
    return Object.assign(socket, { connect: () => connect({ host, port, lookup: egress.lookup }) });
  };
  const pool = new pg.Pool({
    ...credentials,
    host,
    port,
    database,
    stream,
    ssl: tls && { ca },
    max: 4,
    application_name: 'tenure',
    connectionTimeoutMillis: timeout,
    query_timeout: timeout,
    statement_timeout: timeout,
  });
  pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));
  return {
    has: (action) => action in statements,
    async run(action, variables) {
      egress.check(host);
      const query = withParameters(present(statements[action], 'the statement'), variables);
      const { rows } = await line.call(
        () => pool.query(query).catch((error: unknown) => Promise.reject(failure(error))),
        action !== 'create',
      );
      return recordsIn(JSON.parse(JSON.stringify(rows)));
    },
    close: () => pool.end(),
  };
}

export const databaseConnector: ConnectorType<DatabaseConfig, DatabaseCredentials> = {
  description: 'Tables in PostgreSQL, from parameterised statements',
  config: DatabaseConfig,
  credentials: DatabaseCredentials,
  mapping: ({ statements }) => scriptedMapping(parametersIn(statements.update)),
  abilities: ({ statements }) => scriptedAbilities((action) => action in statements),
  open: (config, credentials, { line, attributes }) =>
    scriptedConnector(databaseScript(config, credentials, line), attributes),
};
