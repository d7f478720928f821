import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import { derivedId } from '@tenure/platform/runtime';
import { Desk } from '../cases/desk';
import { UNUSED_CHANNEL } from '../certification/unused-access';
import { changeGovernanceSettings, governanceSettings, SettingsChanges, withChanges } from './governance-settings';

@Controller()
export class SettingsHandlers {
  constructor(private readonly desk: Desk) {}

  @Answers(changeGovernanceSettings)
  change({ context, payload }: Command<SettingsChanges>): Promise<null> {
    return this.desk.run(context, async (author) => {
      const id = derivedId('governance-settings', context.tenantId);
      const before = await governanceSettings.find(author.tx, id);
      await governanceSettings.put(author, id, { changed: withChanges(before?.changed ?? {}, payload) });
      await author.tx.sql(`SELECT pg_notify('${UNUSED_CHANNEL}', '')`);
      return null;
    });
  }
}
