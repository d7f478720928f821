import type { SigningKey } from '@tenure/platform/event-store';
import { Note } from '@tenure/platform/http';
import { comparable, type Attributes, type ParameterValues } from '@tenure/rules';
import type { Line, Setup } from './line';

export type AccountState = 'enabled' | 'disabled' | 'deleted';

export interface HeldGroup {
  id: string;
  /** What the target calls it: the entitlement's external id, else its name. */
  key: string;
  name: string;
  parameters?: ParameterValues;
}

/** How one person's account should be. */
export interface DesiredAccount {
  user: { id: string; external_id: string | null; email: string | null; display_name: string | null };
  sequence: number;
  state: AccountState;
  /** What Tenure last applied, if anything. */
  stateBefore: AccountState | null;
  /** The person has left, rather than been suspended or lost this application. */
  hasLeft: boolean;
  mayCreate: boolean;
  /** The target's own id, once it is known. */
  accountId: string | null;
  /** To find it by while there is no id: its name, and one that a failed attempt may have created it under. */
  names: string[];
  /** The mapping's outcome, by the target's attribute. */
  values: Attributes;
  /** What templates read. */
  variables: Attributes;
  hold: HeldGroup[];
  /** Keys that Tenure has granted and now takes away. They are removed even if membership cannot be read. */
  revoke: string[];
  /** Further keys that Tenure manages, to be removed if the account turns out to have them. */
  forbid: string[];
  /** Tells the host which account it is, before anything is changed. It throws if that is someone else's. */
  link(accountId: string, created: boolean): Promise<void>;
}

export interface ObservedAccount {
  accountId: string;
  name: string | null;
  enabled: boolean;
  /** Null where the target does not say, which is not the same as none. Left out where it has no such thing. */
  groups?: TargetGroup[] | null;
  /** For a connector that serves as a source of people. */
  values?: Attributes;
}

export interface TargetGroup {
  id: string;
  name: string;
}

export interface ListedAsset {
  externalId: string;
  type: string;
  name: string;
  /** The owner's account. */
  accountId: string;
}

type Party = DesiredAccount['user'] & { account_id: string | null };

export interface AssetHandling {
  /** The same when it is sent again. */
  id: string;
  action: 'transfer' | 'delete' | 'soft_delete';
  asset: { id: string; external_id: string | null; type: string };
  from: Party;
  to: Party | null;
}

/** A connector does what it is told, once. The host owns order, retries, rate limits and time-outs. */
export interface Connector {
  test(): Promise<unknown>;
  /** What is so already is no error. */
  apply(account: DesiredAccount): Promise<void>;
  /** Null if there is no such account. Without it, someone has to confirm what was applied. */
  read?(account: DesiredAccount): Promise<ObservedAccount | null>;
  /** All accounts. It throws rather than give a part. */
  list?(): AsyncGenerator<ObservedAccount[]>;
  groups?(): Promise<TargetGroup[]>;
  endSessions?(account: DesiredAccount): Promise<unknown>;
  listAssets?(): Promise<ListedAsset[]>;
  handleAsset?(order: AssetHandling): Promise<unknown>;
  close?(): Promise<void>;
}

export interface TargetNotes {
  listsMembers?: boolean;
  listsGroups?: boolean;
  /** By the kind of resource. True once a PATCH has worked, and false once the target has said that it has none. */
  patches?: Record<string, boolean | undefined>;
  /** The groups that have been found under a key, by which they are still known after a renaming. */
  groups?: TargetGroup[];
}

/** What Tenure itself does for a connector. */
export interface ConnectorHost {
  line: Line;
  connectorId: string;
  /** What the connector has found out about its target. The host keeps it. */
  notes: TargetNotes;
  /** The target's ids of those who should be in the group. */
  holdersOf(key: string): Promise<string[]>;
  openTask(account: DesiredAccount): Promise<void>;
  /** Whether anyone who has not left has this value. */
  isShared(attribute: string, value: string): Promise<boolean>;
  signer(): Promise<{ issuer: string; key: SigningKey }>;
}

export interface ConnectorType<Config extends object = object, Credentials extends object = object> extends Setup<
  Config,
  Credentials
> {
  description: string;
  /** For each of the target's attributes, a template. The first names the account. */
  mapping(config: Config): Record<string, string>;
  open(config: Config, credentials: Credentials, host: ConnectorHost): Connector;
}

export class NoSettings {
  @Note() note?: string | null;
}

export function isGroup({ id, name }: TargetGroup, key: string): boolean {
  return id === key || comparable(name) === comparable(key);
}
