import type { Transaction } from '@tenure/platform/database';

/** The tenant's settings that decisions depend on. They are columns of `tenants`. */
export interface TenantSettings {
  time_zone: string;
  owner_id: string | null;
  accounts_ahead_days: number;
  brake_enabled: boolean;
  brake_percent: number;
  brake_minimum: number;
  brake_window_hours: number;
  /** Null while the rule is off. */
  inactivity_days: number | null;
  inactivity_since: string | null;
  offboarding_deadline_minutes: number;
}

export const DEFAULT_SETTINGS: TenantSettings = {
  time_zone: 'UTC',
  owner_id: null,
  accounts_ahead_days: 0,
  brake_enabled: true,
  brake_percent: 10,
  brake_minimum: 10,
  brake_window_hours: 24,
  inactivity_days: null,
  inactivity_since: null,
  offboarding_deadline_minutes: 24 * 60,
};

export async function readSettings(tx: Transaction): Promise<TenantSettings> {
  return (await tx.sql<TenantSettings>('SELECT * FROM tenants'))[0] ?? DEFAULT_SETTINGS;
}
