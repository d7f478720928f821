import type { Bus } from '@tenure/platform/bus';
import { type CommandContext, present, resultOf } from '@tenure/platform/runtime';
import { decideIdentities, type IdentityCommand, type Outcome } from './identity.commands';

/** One command, whose refusal is thrown. */
export async function sendCommand(bus: Bus, context: CommandContext, command: IdentityCommand): Promise<Outcome> {
  const [answer] = await bus.request(decideIdentities, context, [command]);
  return resultOf(present(answer, "the command's answer"));
}
