import type { Abilities, TargetGroup } from '@tenure/accounts';
import type { SigningKey } from '@tenure/platform/event-store';
import { Note } from '@tenure/platform/http';
import type { Attributes } from '@tenure/rules';
import type { AccountSystem } from './account-system';
import type { Line, Setup } from './line';
import type { DesiredAccount, Receiver } from './receiver';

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

/**
 * A connector does what it is told, once. The host owns order, retries, rate limits and time-outs.
 * It has either `accounts` or a `receiver`.
 */
export interface Connector {
  /** It writes nothing to a target that has accounts. */
  test(): Promise<unknown>;
  accounts?: AccountSystem;
  receiver?: Receiver;
  listAssets?(): Promise<ListedAsset[]>;
  handleAsset?(order: AssetHandling): Promise<unknown>;
  close?(): Promise<void>;
}

export interface TargetNotes {
  hasGroups?: boolean;
  listsMembers?: boolean;
  listsGroups?: boolean;
  /** True once the target has answered a filter by address, and false once it has refused or ignored one. */
  filtersAddresses?: boolean;
  /** By the kind of resource. True once a PATCH has worked, and false once the target has said that it has none. */
  patches?: Record<string, boolean | undefined>;
}

/** What Tenure itself does for a connector. */
export interface ConnectorHost {
  line: Line;
  connectorId: string;
  /** It is only read, by a directory. */
  sourceOnly: boolean;
  /** The target's attributes that the mapping and the admin's own keys name. Each observation has their `values`. */
  attributes: string[];
  /** What the connector has found out about its target. The host keeps it. */
  notes: TargetNotes;
  /** The target's ids of the accounts that Tenure has put in the group. */
  holdersOf(group: TargetGroup): Promise<string[]>;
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
  /** Given by the types that have `accounts`. */
  abilities?(config: Config): Abilities;
  /** The mapping's outcome as the target will give it back, where that differs, as by lower case. */
  normalise?(values: Attributes, config: Config): Attributes;
  open(config: Config, credentials: Credentials, host: ConnectorHost): Connector;
}

export class NoSettings {
  @Note() note?: string | null;
}
