import type { Transaction } from '@tenure/platform/database';

export const DEFAULT_ASSET_ACTIONS = ['transfer-to-manager', 'transfer-to-admin', 'leave-as-is', 'delete'] as const;

/** The tenant's settings that decisions depend on. They are columns of `tenants`. */
export interface TenantSettings {
  time_zone: string;
  owner_id: string | null;
  accounts_ahead_days: number;
  brake_enabled: boolean;
  brake_percent: number;
  brake_leaver_percent: number;
  brake_minimum: number;
  brake_window_hours: number;
  /** Null while the rule is off. */
  inactivity_days: number | null;
  inactivity_since: string | null;
  offboarding_deadline_minutes: number;
  /** For automatic leavers. */
  default_asset_action: (typeof DEFAULT_ASSET_ACTIONS)[number];
  soft_deleted_asset_types: string[];
  archive_after_days: number | null;
  erase_after_days: number | null;
}

export const DEFAULT_SETTINGS: TenantSettings = {
  time_zone: 'UTC',
  owner_id: null,
  accounts_ahead_days: 0,
  brake_enabled: true,
  brake_percent: 10,
  brake_leaver_percent: 50,
  brake_minimum: 10,
  brake_window_hours: 24,
  inactivity_days: null,
  inactivity_since: null,
  offboarding_deadline_minutes: 24 * 60,
  default_asset_action: 'transfer-to-manager',
  soft_deleted_asset_types: ['abTests'],
  archive_after_days: null,
  erase_after_days: null,
};

export async function readSettings(tx: Transaction): Promise<TenantSettings> {
  return (await tx.sql<TenantSettings>('SELECT * FROM tenants'))[0] ?? DEFAULT_SETTINGS;
}
