import { Controller, type Type } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import { CommandRunner, type ResourceRow } from '@tenure/platform/event-store';
import { conflict, isoTime } from '@tenure/platform/runtime';
import { type AnyManaged, type Edit, routesOf } from './managed';

export function managedHandlers(managed: AnyManaged): Type {
  const { resource } = managed;
  const routes = routesOf(managed);

  @Controller()
  class ManagedHandlers {
    constructor(private readonly commands: CommandRunner) {}

    @Answers(routes.create)
    create({ context, payload }: Command<unknown>): Promise<ResourceRow> {
      return this.commands.run(context, (author) => managed.create(author, payload));
    }

    @Answers(routes.update)
    update({ context, payload: { id, changes } }: Command<Edit<unknown>>): Promise<ResourceRow> {
      return this.commands.run(context, async (author) =>
        managed.update(author, await resource.get(author.tx, id), changes),
      );
    }

    @Answers(routes.delete)
    delete({ context, payload: id }: Command<string>): Promise<ResourceRow> {
      return this.commands.run(context, async (author) => {
        const before = await resource.get(author.tx, id);
        for (const [uses, refusal] of Object.entries(managed.uses)) {
          if ((await author.tx.sql(`SELECT FROM ${uses} LIMIT 1`, [id])).length > 0) throw conflict('in_use', refusal);
        }
        const { row } = await resource.update(author, id, { deleted_at: isoTime(Date.now()) }, 'deleted');
        return managed.deleted?.(author, before, row) ?? row;
      });
    }
  }
  return ManagedHandlers;
}
