import { Body, Controller, Param } from '@nestjs/common';
import { ASSET_ACTIONS, getUser, sendCommand, type AssetAction, type AssetOrder } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, Transaction } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { Choice, Defaults, Endpoint, Id, Note, schema, Who, type Caller, type Schema } from '@tenure/platform/http';
import { conflict, invalid, newId, present } from '@tenure/platform/runtime';
import { AssetSettlement, assetsOf, countByType } from './asset';
import { isActivePerson, recipientOf, settleAssets } from './settle-assets';

const USUAL_TYPES = [
  'apps',
  'workspaces',
  'workflows',
  'projects',
  'dataVolumes',
  'addons',
  'datasources',
  'prompts',
  'abTests',
  'routers',
  'aiModels',
  'guardrails',
  'mlModels',
];

@Defaults()
class Archiving {
  @Choice(ASSET_ACTIONS, { optional: true }) assetAction: AssetAction = 'leave-as-is';
  @Id({ nullable: true, description: 'For transfer: an active person.' }) transferToUserId?: string | null;
  @Note() reason?: string | null;
}

const { id, text, flag, json, object, orNull } = schema;
const counts: Schema = { type: 'object', additionalProperties: schema.integer };
const SUMMARY = object({
  userId: id,
  userName: orNull(text),
  userEmail: orNull(text),
  organizationId: id,
  isSSO: flag,
  assets: counts,
});
const ARCHIVED = object({
  archived: flag,
  assetAction: schema.choice(ASSET_ACTIONS),
  assetResult: json,
  userId: id,
  userName: orNull(text),
});

async function checkOrder(tx: Transaction, userId: string, order: AssetOrder): Promise<void> {
  const { action, to } = order;
  if (action === 'delete' && (await getUser(tx, userId)).legal_hold)
    throw conflict('legal_hold', 'This person is under a legal hold, so nothing of theirs is deleted.');
  if (action !== 'transfer' && to !== null)
    throw invalid('transferToUserId', 'goes only with the assetAction transfer');
  if (action === 'transfer' && (to === userId || !(await isActivePerson(tx, to))))
    throw invalid('transferToUserId', 'must be another active person of this organization');
  if (action.startsWith('transfer') && (await recipientOf(tx, userId, order)) === null)
    throw conflict('no_recipient', 'There is no other active admin to transfer to.');
}

function resultOfSettlement({ action, counts: all, transferred_to }: AssetSettlement): object {
  if (action === 'leave-as-is') return { success: true };
  return action === 'delete'
    ? { success: true, deleted: all }
    : { success: transferred_to !== null, transferred: all, transferredTo: transferred_to };
}

@Controller('api/v1/users/:id')
export class ArchiveController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  @Endpoint('GET /assets', { needs: 'users:read', summary: 'Count what a user owns, by type', returns: SUMMARY })
  summary(@Who() { tenantId }: Caller, @Param('id') userId: string): Promise<object> {
    return this.database.read(tenantId, async (tx) => {
      const { display_name, email, feeds } = await getUser(tx, userId);
      const isSSO =
        feeds.some((feed) => /^(scim$|directory:)/.test(feed)) ||
        (await tx.count('oidc_links WHERE user_id = $1', [userId])) > 0;
      const assets = {
        ...Object.fromEntries(USUAL_TYPES.map((type) => [type, 0])),
        ...countByType(await assetsOf(tx, [userId])),
      };
      return { userId, userName: display_name, userEmail: email, organizationId: tenantId, isSSO, assets };
    });
  }

  @Endpoint('POST /archive', {
    needs: 'users:write',
    summary: 'Archive a user, as a leaver first if need be, and deal with what they own',
    returns: ARCHIVED,
  })
  async archive(
    @Who() caller: Caller,
    @Param('id') userId: string,
    @Body() { assetAction, transferToUserId = null, reason = null }: Archiving,
  ): Promise<object> {
    const assets = { action: assetAction, to: transferToUserId };
    const { display_name } = await this.database.read(caller.tenantId, async (tx) => {
      const user = await getUser(tx, userId);
      await checkOrder(tx, userId, assets);
      return user;
    });
    const { archivalId } = await sendCommand(this.bus, caller, { type: 'archive', userId, reason, assets });
    const settlement = await this.database.write(caller.tenantId, (tx) =>
      settleAssets(
        { tx, journal: this.journal, actor: caller.actor },
        present(archivalId, 'the archival'),
        userId,
        assets,
      ),
    );
    return { archived: true, assetAction, assetResult: resultOfSettlement(settlement), userId, userName: display_name };
  }

  @Endpoint('POST /assets', {
    needs: 'users:write',
    summary: 'Deal with what someone who has left still owns',
    returns: json,
  })
  settle(
    @Who() { tenantId, actor }: Caller,
    @Param('id') userId: string,
    @Body() { assetAction: action, transferToUserId: to = null }: Archiving,
  ): Promise<object> {
    return this.database.write(tenantId, async (tx) => {
      if ((await getUser(tx, userId)).left_at === null) throw conflict('invalid_state', 'This person has not left.');
      await checkOrder(tx, userId, { action, to });
      return resultOfSettlement(
        await settleAssets({ tx, journal: this.journal, actor }, newId(), userId, { action, to }),
      );
    });
  }

  @Endpoint('POST /unarchive', {
    needs: 'users:write',
    summary: 'Reactivate an archived user. No asset is restored',
    returns: object({ archived: flag, userId: id }),
  })
  async unarchive(@Who() caller: Caller, @Param('id') userId: string): Promise<object> {
    await sendCommand(this.bus, caller, { type: 'unarchive', userId });
    return { archived: false, userId };
  }
}
