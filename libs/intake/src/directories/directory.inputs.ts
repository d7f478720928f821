import { AnyObject, Choice, Defaults, Flag, Integer, PageQuery, Text, TextMap } from '@tenure/platform/http';
import { DEFAULT_ASSET_ACTIONS } from '@tenure/policies/contract';
import type { Mapping } from '../mappings/mapped-particulars';
import type { Reading } from '../readings/reading';
import { DIRECTORY_PROVIDERS, type DirectoryProvider } from './directory-types';
import { DirectoryRow } from './directory.resource';

class DirectoryDetails {
  @AnyObject({ optional: true, description: "The provider's settings." }) config?: object;
  @AnyObject({ optional: true, description: 'Never shown again.' }) credentials?: object;
  @TextMap({
    optional: true,
    nulls: true,
    description: "For each attribute, the directory's own, beside the usual ones.",
  })
  mapping?: Mapping;
  @Flag() enabled?: boolean;
  @Integer(1, 1440, { optional: true }) sync_interval_minutes?: number;
  @Integer(1, 7 * 1440, { optional: true, description: 'Only a full read finds who has vanished, and reads groups.' })
  full_sync_interval_minutes?: number;
  @Flag() auto_archive?: boolean;
  @Flag() auto_unarchive?: boolean;
  @Flag() create_users?: boolean;
  @Flag() update_users?: boolean;
  @Flag() sync_groups?: boolean;
  @Choice(DEFAULT_ASSET_ACTIONS, { nullable: true, description: "The tenant's, unless given." })
  default_asset_action?: DirectoryRow['default_asset_action'];
}

export const DIRECTORY_DEFAULTS = {
  mapping: {},
  enabled: true,
  sync_interval_minutes: 15,
  full_sync_interval_minutes: 60,
  auto_archive: true,
  auto_unarchive: false,
  create_users: false,
  update_users: false,
  sync_groups: false,
  default_asset_action: null,
  deleted_at: null,
};

@Defaults(DIRECTORY_DEFAULTS)
export class NewDirectory extends DirectoryDetails {
  @Text() name!: string;
  @Choice(DIRECTORY_PROVIDERS) provider!: DirectoryProvider;
}

export class DirectoryChanges extends DirectoryDetails {
  @Text({ optional: true }) name?: string;
  @Choice(DIRECTORY_PROVIDERS, { optional: true, description: 'Cannot change.' }) provider?: DirectoryProvider;
}

@Defaults()
export class SyncRequest {
  @Choice(['full', 'changes'], { optional: true }) mode: Reading['mode'] = 'full';
}

export class EntryQuery extends PageQuery {
  @Text({ optional: true }) action?: string;
}
