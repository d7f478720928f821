import { setTimeout as pause } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { sendCommand, USUAL_POWERS, withoutManagerName, type Statement } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, Transaction } from '@tenure/platform/database';
import { attributesProblem } from '@tenure/platform/http';
import { conflict, DomainError, notFound, unavailable, type CommandContext } from '@tenure/platform/runtime';
import type { Attributes, Json } from '@tenure/rules';
import { documentOf, requiredText } from '../documents/normalise';
import { scimMappingFor } from '../mapping-changes/mapping-change';
import { checkVersion, folded, SCIM_FEED, type ScimRequest } from '../protocol/messages';
import { USER_TYPE } from '../protocol/schemas';
import { scimError } from '../protocol/scim-errors';
import { findBy, versionOf, type ResourceStore, type StoredResource } from './resource-store';
import { particularsOf } from './user-mapping';
import { termsOf, USER_COLUMNS, userRelation } from './user-relation';

const ATTEMPTS = 20;

interface Row {
  id: string;
  document: Attributes;
  active: boolean;
  groups: Json;
  version: number;
  created_at: string;
  updated_at: string;
}

function rowsOf(tx: Transaction, ids: string[]): Promise<Row[]> {
  return tx.sql(`SELECT ${USER_COLUMNS} FROM ${userRelation.from} AND resource.id = ANY ($1)`, [ids]);
}

function stampOf({ version, updated_at, active, groups }: Row): string {
  return JSON.stringify([version, updated_at, active, groups]);
}

function taken(): Error {
  return conflict('duplicate_key', 'Another user has this userName.');
}

function checked(document: Attributes): Attributes {
  requiredText(document, 'userName');
  const problem = attributesProblem({ document });
  if (problem !== null) throw scimError('invalidValue', `A user ${problem}.`);
  return document;
}

/** Two requests for one user may cross. The second is worked out again from what the first left. */
async function untilCurrent<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof DomainError) || error.code !== 'stale_record') throw error;
      if (tries === ATTEMPTS) throw unavailable('Too many requests are changing this user at once.');
      await pause(Math.random() * 10 * tries);
    }
  }
}

@Injectable()
export class ScimUsers implements ResourceStore {
  readonly type = USER_TYPE;
  readonly relation = userRelation;

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  async load(tx: Transaction, ids: string[]): Promise<StoredResource[]> {
    return (await rowsOf(tx, ids)).map((row) => ({
      id: row.id,
      document: { ...row.document, active: row.active, ...(row.groups !== null && { groups: row.groups }) },
      meta: { created: row.created_at, lastModified: row.updated_at },
      stamp: stampOf(row),
    }));
  }

  /** The name of someone whom SCIM deactivated, sent with their own externalId, is their rehire. */
  create({ context, body }: ScimRequest): Promise<string> {
    const document = checked({ active: true, ...documentOf(USER_TYPE, body) });
    return untilCurrent(async () => {
      const { earlier, mapping } = await this.database.read(context.tenantId, async (tx) => {
        const id = await findBy(tx, this, 'userName', requiredText(document, 'userName'));
        return {
          earlier: id === undefined ? undefined : (await rowsOf(tx, [id]))[0],
          mapping: await scimMappingFor(tx, id),
        };
      });
      const { active, externalId } = earlier?.document ?? {};
      if (earlier && (active !== false || earlier.active || !externalId || externalId !== document.externalId))
        throw taken();
      return this.state(context, earlier, mapping, document, document.active);
    });
  }

  async update(request: ScimRequest, id: string, change: (document: Attributes) => Attributes): Promise<void> {
    await untilCurrent(async () => {
      const { row, document, said, mapping } = await this.database.read(request.context.tenantId, async (tx) => {
        const found = await this.current(tx, request, id);
        // Only a request that says something about `active` makes anyone leave or return.
        const { active, ...before } = found.document;
        const after = checked(change(before));
        const holder =
          after.userName === before.userName ? id : await findBy(tx, this, 'userName', requiredText(after, 'userName'));
        if ((holder ?? id) !== id) throw taken();
        return {
          row: found,
          document: { ...(active !== undefined && { active }), ...after },
          said: after.active,
          mapping: await scimMappingFor(tx, id),
        };
      });
      return this.state(request.context, row, mapping, document, said);
    });
  }

  async delete(request: ScimRequest, id: string): Promise<void> {
    await untilCurrent(async () => {
      const row = await this.database.read(request.context.tenantId, (tx) => this.current(tx, request, id));
      const record = { key: null, document: {}, terms: [] };
      return this.send(request.context, row, {
        record,
        attributes: {},
        profile: {},
        standing: 'gone',
        reason: 'scim_deleted',
      });
    });
  }

  private async current(tx: Transaction, request: ScimRequest, id: string): Promise<Row> {
    const [row] = await rowsOf(tx, [id]);
    if (row === undefined) throw notFound('user');
    checkVersion(request, versionOf({ stamp: stampOf(row) }));
    return row;
  }

  private state(
    context: CommandContext,
    row: Row | undefined,
    mapping: Record<string, string>,
    document: Attributes,
    active: Json | undefined,
  ): Promise<string> {
    return this.send(context, row, {
      ...particularsOf(document, mapping),
      record: {
        key: folded(requiredText(document, 'userName')),
        document: withoutManagerName(document),
        terms: termsOf(document),
      },
      standing: active === undefined ? null : active ? 'present' : 'gone',
      reason: 'scim_active_false',
    });
  }

  private async send(
    context: CommandContext,
    row: Row | undefined,
    said: Omit<Statement, 'feed' | 'channel' | 'powers'>,
  ): Promise<string> {
    const statement: Statement = {
      feed: SCIM_FEED,
      channel: 'scim',
      powers: { ...USUAL_POWERS, insists: true },
      basedOn: row?.version ?? 0,
      ...said,
    };
    const { identityId, effect } = await sendCommand(this.bus, context, {
      type: 'statement',
      statement,
      ...(row && { userId: row.id }),
    });
    if (effect === 'skipped') throw conflict('duplicate_key', "This externalId is that of the tenant's owner.");
    return identityId;
  }
}
