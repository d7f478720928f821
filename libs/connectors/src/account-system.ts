import { cannot } from '@tenure/platform/outbound';
import type { Attributes } from '@tenure/rules';
import type { Connector, DesiredAccount, HeldGroup, ObservedAccount, TargetGroup } from './connector';

export interface Found extends ObservedAccount {
  /** It is disabled, but in a way that a leaver's should go beyond. */
  paused?: boolean;
  values: Attributes;
}

export interface GroupSystem {
  /** Null if the target does not say. @param known looks up the groups in question, for a target that must be asked about each */
  of(found: Found, known: () => Promise<TargetGroup[]>): Promise<TargetGroup[] | null>;
  /** Those that may be meant by the key. */
  find(key: string): Promise<TargetGroup[]>;
  create(key: string): Promise<TargetGroup>;
  add(group: TargetGroup, found: Found, held: HeldGroup, account: DesiredAccount): Promise<unknown>;
  remove(group: TargetGroup, found: Found, account: DesiredAccount): Promise<unknown>;
  all?(): Promise<TargetGroup[]>;
}

/** The single calls of a system that has accounts. `stepwise` makes a connector of them. */
export interface AccountSystem extends Pick<Connector, 'test' | 'list' | 'close' | 'listAssets' | 'handleAsset'> {
  get(accountId: string, account: DesiredAccount): Promise<Found | null>;
  /** Those that may have the name. */
  find(name: string, account: DesiredAccount): Promise<Found[]>;
  create(account: DesiredAccount): Promise<Found>;
  update(found: Found, account: DesiredAccount): Promise<unknown>;
  setEnabled(found: Found, enabled: boolean, account: DesiredAccount): Promise<unknown>;
  delete?(found: Found, account: DesiredAccount): Promise<unknown>;
  endSessions?(accountId: string, account: DesiredAccount): Promise<unknown>;
  groups?: GroupSystem;
}

/** Of several, none: the wrong one would be given access, or locked out. */
export function onlyOne<Item>(items: Item[], what: string): Item | null {
  if (items.length > 1) throw cannot(`The target has several ${what} of this name.`);
  return items[0] ?? null;
}
