import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import type { Transaction } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { conflict, invalid, isoTime } from '@tenure/platform/runtime';
import type { ApplicationChanges, EntitlementChanges, NewApplication, NewEntitlement } from './catalogue.inputs';
import { type Application, applications, type Entitlement, entitlements } from './catalogue.resources';
import * as routes from './catalogue.routes';

const UNSET = { description: null, owner_id: null, deleted_at: null };

async function checkOwner(tx: Transaction, { owner_id }: { owner_id?: string | null }): Promise<void> {
  if (owner_id && (await tx.sql('SELECT FROM users WHERE id = $1', [owner_id])).length === 0) {
    throw invalid('owner_id', 'is not a user of this tenant');
  }
}

async function refuseIfUsed(tx: Transaction, id: string, users: string, message: string): Promise<void> {
  if ((await tx.sql(`SELECT FROM ${users} LIMIT 1`, [id])).length > 0) throw conflict('in_use', message);
}

@Controller()
export class CatalogueHandlers {
  constructor(private readonly commands: CommandRunner) {}

  @Answers(routes.createApplication)
  createApplication({ context, payload }: Command<NewApplication>): Promise<Application> {
    return this.commands.run(context, async (author) => {
      await checkOwner(author.tx, payload);
      const defaults = { ...UNSET, type: 'internal', data_classification: 'internal' } as const;
      return (await applications.create(author, { ...defaults, ...payload })).row;
    });
  }

  @Answers(routes.updateApplication)
  updateApplication({
    context,
    payload: { id, changes },
  }: Command<routes.Edit<ApplicationChanges>>): Promise<Application> {
    return this.commands.run(context, async (author) => {
      await applications.get(author.tx, id);
      await checkOwner(author.tx, changes);
      return (await applications.update(author, id, changes)).row;
    });
  }

  @Answers(routes.deleteApplication)
  deleteApplication({ context, payload: id }: Command<string>): Promise<Application> {
    return this.commands.run(context, async (author) => {
      await applications.get(author.tx, id);
      await refuseIfUsed(
        author.tx,
        id,
        'entitlements WHERE application_id = $1 AND deleted_at IS NULL',
        'This application still has entitlements.',
      );
      return (await applications.update(author, id, { deleted_at: isoTime(Date.now()) }, 'deleted')).row;
    });
  }

  @Answers(routes.createEntitlement)
  createEntitlement({ context, payload }: Command<NewEntitlement>): Promise<Entitlement> {
    return this.commands.run(context, async (author) => {
      if ((await applications.find(author.tx, payload.application_id)) === undefined) {
        throw invalid('application_id', 'is not an application of this tenant');
      }
      await checkOwner(author.tx, payload);
      const defaults = { ...UNSET, risk_level: 'low', external_id: null } as const;
      return (await entitlements.create(author, { ...defaults, ...payload })).row;
    });
  }

  @Answers(routes.updateEntitlement)
  updateEntitlement({
    context,
    payload: { id, changes },
  }: Command<routes.Edit<EntitlementChanges>>): Promise<Entitlement> {
    return this.commands.run(context, async (author) => {
      const { application_id } = await entitlements.get(author.tx, id);
      if ((changes.application_id ?? application_id) !== application_id)
        throw invalid('application_id', 'cannot change');
      await checkOwner(author.tx, changes);
      return (await entitlements.update(author, id, changes)).row;
    });
  }

  @Answers(routes.deleteEntitlement)
  deleteEntitlement({ context, payload: id }: Command<string>): Promise<Entitlement> {
    return this.commands.run(context, async (author) => {
      await entitlements.get(author.tx, id);
      await refuseIfUsed(
        author.tx,
        id,
        `birthright_policies WHERE $1 = ANY (entitlement_ids) AND status <> 'archived'`,
        'A policy lists this entitlement.',
      );
      await refuseIfUsed(author.tx, id, 'assignments WHERE entitlement_id = $1', 'Someone holds this entitlement.');
      return (await entitlements.update(author, id, { deleted_at: isoTime(Date.now()) }, 'deleted')).row;
    });
  }
}
