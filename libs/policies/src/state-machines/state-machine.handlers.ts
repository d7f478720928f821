import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import type { Transaction } from '@tenure/platform/database';
import { type Author, CommandRunner } from '@tenure/platform/event-store';
import { type CommandContext, conflict, isoTime } from '@tenure/platform/runtime';
import type { Edit } from '../managed/managed';
import { activeMachine } from '../tenant-rules/tenant-rules';
import { defaultMachine, editMachine, type MachineEdit } from './edit-machine';
import type { ConfigChanges, NewConfig } from './state-machine.inputs';
import { type LifecycleConfig, lifecycleConfigs } from './state-machine.resource';
import { createConfig, deleteConfig, editConfigMachine, updateConfig } from './state-machine.routes';

async function activeConfigId(tx: Transaction): Promise<string | undefined> {
  return (await tx.sql<{ id: string }>('SELECT id FROM lifecycle_configs WHERE is_active'))[0]?.id;
}

async function refuseIfInUse(tx: Transaction, state: string): Promise<void> {
  const users = await tx.sql(
    `SELECT FROM users WHERE state = $1
     UNION ALL SELECT FROM scheduled_transitions WHERE target_state = $1 AND status = 'pending' LIMIT 1`,
    [state],
  );
  if (users.length > 0) {
    throw conflict('in_use', `People are in the state ${state}, or are scheduled to be. Move them to another first.`);
  }
}

@Controller()
export class StateMachineHandlers {
  constructor(private readonly commands: CommandRunner) {}

  @Answers(createConfig)
  create({ context, payload }: Command<NewConfig>): Promise<LifecycleConfig> {
    const { name, description = null, states = [], transitions = [] } = payload;
    return this.change(context, async (author) => {
      const machine = editMachine(defaultMachine(), { type: 'add', states, transitions });
      const is_active = (await activeConfigId(author.tx)) === undefined;
      return lifecycleConfigs.create(author, {
        name,
        description,
        object_type: 'user',
        is_active,
        deleted_at: null,
        ...machine,
      });
    });
  }

  @Answers(updateConfig)
  update({ context, payload: { id, changes } }: Command<Edit<ConfigChanges>>): Promise<LifecycleConfig> {
    return this.change(context, async (author) => {
      await lifecycleConfigs.get(author.tx, id);
      const active = await activeConfigId(author.tx);
      if (changes.is_active && active !== undefined && active !== id)
        await lifecycleConfigs.update(author, active, { is_active: false });
      return lifecycleConfigs.update(author, id, changes);
    });
  }

  @Answers(editConfigMachine)
  edit({ context, payload: { id, changes } }: Command<Edit<MachineEdit>>): Promise<LifecycleConfig> {
    return this.change(context, async (author) =>
      lifecycleConfigs.update(author, id, editMachine(await lifecycleConfigs.get(author.tx, id), changes)),
    );
  }

  @Answers(deleteConfig)
  delete({ context, payload: id }: Command<string>): Promise<LifecycleConfig> {
    return this.change(context, async (author) => {
      await lifecycleConfigs.get(author.tx, id);
      return lifecycleConfigs.update(author, id, { is_active: false, deleted_at: isoTime(Date.now()) }, 'deleted');
    });
  }

  /** However the machine in force changes, a state that is in use keeps its meaning. */
  private change(
    context: CommandContext,
    work: (author: Author) => Promise<{ row: LifecycleConfig }>,
  ): Promise<LifecycleConfig> {
    return this.commands.run(context, async (author) => {
      const before = await activeMachine(author.tx);
      const { row } = await work(author);
      const { states } = await activeMachine(author.tx);
      for (const { name, access, can_sign_in } of before.states) {
        const kept = states.some(
          (state) => state.name === name && state.access === access && state.can_sign_in === can_sign_in,
        );
        if (!kept) await refuseIfInUse(author.tx, name);
      }
      return row;
    });
  }
}
