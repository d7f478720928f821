import { Injectable } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import {
  type CommandContext,
  dateShape,
  type Instant,
  instantOf,
  isTimeZone,
  startOfDay,
} from '@tenure/platform/runtime';
import { RulesCache } from '@tenure/policies/contract';
import { stateNamed } from '@tenure/rules';
import { UserRow } from './users.projection';

/** Reads an admin's date by the same rule as an HR event's. */
@Injectable()
export class PersonalTime {
  constructor(
    private readonly database: Database,
    private readonly rules: RulesCache,
  ) {}

  /** @param options.target the state that begins then. Without one, access ends then, as it does for a leaver. */
  instantOf(
    { tenantId }: CommandContext,
    userId: string | null,
    text: string,
    options: { zone?: string; target?: string } = {},
  ): Promise<Instant> {
    return this.database.read(tenantId, async (tx) => {
      const { settings, machine } = await this.rules.current(tx);
      const own = userId && (await tx.find(UserRow, userId))?.attributes.time_zone;
      const zone = options.zone ?? (typeof own === 'string' && isTimeZone(own) ? own : settings.time_zone);
      const ends = options.target === undefined || stateNamed(machine.states, options.target)?.access === 'revoke';
      return dateShape(text) === 'date' ? startOfDay(text, zone, ends ? 1 : 0) : instantOf(text, zone);
    });
  }
}
