import { type Bus, route, type Route } from '@tenure/platform/bus';
import { type CommandContext, log, SECOND } from '@tenure/platform/runtime';

/** `whileIs` is the status that the change's operation must still have. */
export interface Reversal {
  changeId: string;
  whileIs: string;
}

export const revertRuleChange = route<Reversal, string>('policies', 'revert-rule-change', true);

/** Lifecycle also learns of each change from its event. This only makes the operation exist before the write answers. */
export const announceRuleChanges = route<null, null>('lifecycle', 'rules-changed', true);

export async function changeRule<Payload, Result extends object>(
  bus: Bus,
  target: Route<Payload, Result>,
  context: CommandContext,
  payload: Payload,
): Promise<Result> {
  const changed = await bus.request(target, context, payload);
  if ('operation_id' in changed) {
    await bus.request(announceRuleChanges, context, null, 5 * SECOND).catch((err: unknown) => {
      log.warn({ err }, 'The change is saved; it reaches people when the lifecycle service is back');
    });
  }
  return changed;
}
