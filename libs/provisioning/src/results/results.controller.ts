import { Body, Controller, Param, Query } from '@nestjs/common';
import { Database, readPage, type Listing, type Page } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import {
  Choice,
  Endpoint,
  Id,
  ListOf,
  PageQuery,
  schema,
  Who,
  type Caller,
  type Permission,
} from '@tenure/platform/http';
import { conflict, isoTime, notFound } from '@tenure/platform/runtime';
import { lockAccounts } from '../deliveries/delivery';
import { ResultInput, takeResults } from './take-results';
import { ProvisioningTask, TASK_STATUSES } from './tasks';

class ResultBatch {
  @ListOf(ResultInput, { least: 0, most: 1000, checkItems: false }) results!: unknown[];
}

class TaskQuery extends PageQuery {
  @Choice(TASK_STATUSES, { optional: true, description: 'open, unless given.' }) status: string = 'open';
  @Id({ optional: true }) user_id?: string;
}

const { text, orNull } = schema;
const RESULTS = schema.object({
  results: schema.list(schema.object({ status: schema.choice(['recorded', 'rejected']), error: text }, ['error'])),
});
const TASK = schema.row(ProvisioningTask, { application_name: text, email: orNull(text), display_name: orNull(text) });

/** Those with the permission see all tasks, and anyone else those of the applications that they own. */
function taskListing({ permissions, userId }: Caller, needs: Permission, filters: Listing['filters']): Listing {
  return {
    select: 'task.*, applications.name AS application_name, email, display_name',
    from: 'provisioning_tasks AS task JOIN applications ON applications.id = application_id JOIN users ON users.id = user_id',
    filters: { ...filters, 'owner_id = ?': permissions.includes(needs) ? undefined : userId },
    order: 'task.id',
  };
}

@Controller('provisioning')
export class ResultsController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  @Endpoint('POST /results', {
    needs: 'provisioning:write',
    summary: 'Report what became of commands',
    returns: RESULTS,
  })
  async report(@Who() { tenantId, actor }: Caller, @Body() { results }: ResultBatch): Promise<{ results: object[] }> {
    const refusals = await this.database.write(tenantId, (tx) =>
      takeResults({ tx, journal: this.journal, actor }, results),
    );
    return {
      results: refusals.map((error) => (error === null ? { status: 'recorded' } : { status: 'rejected', error })),
    };
  }

  @Endpoint('GET /tasks', {
    needs: 'signed-in',
    scopes: ['self:write', 'provisioning:read'],
    summary: 'List the changes to be made by hand, the oldest first',
    returns: schema.page(TASK),
  })
  tasks(@Who() caller: Caller, @Query() query: TaskQuery): Promise<Page<ProvisioningTask>> {
    return this.database.page(
      caller.tenantId,
      taskListing(caller, 'provisioning:read', { 'status = ?': query.status, 'user_id = ?': query.user_id }),
      query,
    );
  }

  @Endpoint('POST /tasks/:id/confirm', {
    needs: 'signed-in',
    scopes: ['self:write', 'provisioning:write'],
    summary: 'Confirm that a task has been carried out',
    returns: TASK,
  })
  confirm(@Who() caller: Caller, @Param('id') id: string): Promise<ProvisioningTask> {
    return this.database.write(caller.tenantId, async (tx) => {
      await lockAccounts(tx);
      const [task] = (
        await readPage<ProvisioningTask>(tx, taskListing(caller, 'provisioning:write', { 'task.id = ?': id }), {
          limit: 1,
          offset: 0,
        })
      ).items;
      if (task === undefined) throw notFound('task of yours');
      if (task.status !== 'open') throw conflict('invalid_state', `This task has been ${task.status}.`);
      const confirmed = {
        ...task,
        status: 'confirmed',
        confirmed_by: caller.actor,
        confirmed_at: isoTime(Date.now()),
      } as const;
      await tx.upsert(ProvisioningTask, [confirmed]);
      await takeResults({ tx, journal: this.journal, actor: caller.actor }, [{ ...task, status: 'applied' }]);
      return confirmed;
    });
  }
}
