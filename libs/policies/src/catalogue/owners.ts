import { Controller } from '@nestjs/common';
import { Answers, type Command, route } from '@tenure/platform/bus';
import { shapeOf, type Transaction } from '@tenure/platform/database';
import { type Author, CommandRunner, type Resource } from '@tenure/platform/event-store';
import { invalid } from '@tenure/platform/runtime';
import { hasGone, type State } from '@tenure/rules';
import { type Application, applications, type CatalogueRow, entitlements } from './catalogue.resources';

type Owners = Partial<Pick<Application, 'owner_id' | 'backup_owner_id'>>;

/** An owner who leaves, and who takes their place where there is no backup. */
export interface Succession {
  leaverId: string;
  successorId: string | null;
}

export const handOverCatalogue = route<Succession[], null>('policies', 'hand-over-catalogue', true);

export async function checkOwners(tx: Transaction, given: Owners, before: Owners = {}): Promise<void> {
  for (const field of ['owner_id', 'backup_owner_id'] as const) {
    const id = given[field];
    if (!id || id === before[field]) continue;
    const [user] = await tx.sql<{ base_state: State }>(
      `SELECT base_state FROM users WHERE id = $1 AND type = 'person'`,
      [id],
    );
    if (user === undefined) throw invalid(field, 'is not a user of this tenant');
    if (hasGone(user.base_state)) throw invalid(field, 'is someone who has left');
  }
}

async function handOver(author: Author, resource: Resource<CatalogueRow>, successions: Succession[]): Promise<void> {
  const successors = new Map(successions.map(({ leaverId, successorId }) => [leaverId, successorId]));
  const owned = await author.tx.sql<{ id: string; owner_id: string; backup_id: string | null }>(
    `SELECT id, owner_id, (SELECT id FROM users WHERE id = backup_owner_id AND base_state = 'active') AS backup_id
     FROM ${shapeOf(resource.table).name} WHERE owner_id = ANY ($1) AND deleted_at IS NULL`,
    [[...successors.keys()]],
  );
  for (const { id, owner_id, backup_id } of owned) {
    const successor = backup_id ?? successors.get(owner_id);
    if (successor)
      await resource.update(
        author,
        id,
        { owner_id: successor, ...(backup_id && { backup_owner_id: null }) },
        'handed-over',
      );
  }
}

@Controller()
export class OwnerHandlers {
  constructor(private readonly commands: CommandRunner) {}

  @Answers(handOverCatalogue)
  handOver({ context, payload }: Command<Succession[]>): Promise<null> {
    return this.commands.run(context, async (author) => {
      for (const resource of [applications, entitlements]) await handOver(author, resource, payload);
      return null;
    });
  }
}
