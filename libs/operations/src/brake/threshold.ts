import { HOUR, isoTime } from '@tenure/platform/runtime';
import type { TenantSettings } from '@tenure/policies/contract';

export function isPastThreshold(people: number, active: number, settings: TenantSettings): boolean {
  return settings.brake_enabled && people >= settings.brake_minimum && people * 100 > active * settings.brake_percent;
}

export function windowStart(settings: TenantSettings): string {
  return isoTime(Date.now() - settings.brake_window_hours * HOUR);
}
