import {
  CONNECTOR_TYPES,
  optionalText,
  render,
  type AccountState,
  type DesiredAccount,
  type HeldGroup,
} from '@tenure/connectors/contract';
import { derivedId, present, unique } from '@tenure/platform/runtime';
import type { CatalogueEntry } from '@tenure/policies/contract';
import { comparable, hasGone, type Attributes, type Json } from '@tenure/rules';
import type { DesiredAccounts } from '../accounts/desired-accounts';
import { ConnectorRow } from '../connectors/connector.resource';
import { Delivery, keyOf } from './delivery';

/** A delivery with what is known of its person. */
export type DueDelivery = Delivery & {
  desired: DesiredAccounts | null;
  revision: number | null;
  attributes: Attributes | null;
};

export type Wanted = Omit<DesiredAccount, 'link'>;

export const WITH_PERSON = `LEFT JOIN LATERAL (SELECT desired, revision FROM desired_accounts WHERE user_id = due.user_id OFFSET 0) AS wanted ON true
  LEFT JOIN LATERAL (SELECT attributes FROM users WHERE id = due.user_id OFFSET 0) AS person ON true`;

export function variablesOf(user: DesiredAccounts['user'], attributes: Attributes): Attributes {
  const local = user.email?.replace(/@[^@]*$/, '') ?? null;
  const [first = null, ...rest] = (user.display_name ?? local)?.split(' ') ?? [];
  return {
    ...user,
    attributes,
    email_local: local,
    first_name: attributes.first_name ?? first,
    last_name: attributes.last_name ?? (rest.join(' ') || first),
  };
}

/** What one connector makes of people. */
export class AccountShaper {
  private readonly mapping: [string, string][];
  readonly managed: CatalogueEntry[];

  constructor(
    private readonly connector: ConnectorRow,
    private readonly catalogue: Map<string, CatalogueEntry>,
  ) {
    const { connector_type, config, mapping, application_id } = connector;
    const all = Object.entries({ ...CONNECTOR_TYPES[connector_type].mapping(config), ...mapping });
    // The first names the account, so it keeps its place even when it is left out.
    this.mapping = all.map(([name, template]) => [name, template ?? '{{}}']);
    this.managed = [...catalogue.values()].filter((entry) => entry.application_id === application_id && !entry.deleted);
  }

  valuesOf(variables: Attributes): { values: Attributes; name: string | null } {
    const values = this.mapping.map(([name, template]): [string, Json] => [name, render(template, variables)]);
    return { values: Object.fromEntries(values), name: optionalText(values[0]?.[1]) };
  }

  stateOf(desired: DesiredAccounts | null): AccountState {
    const { application_id, delete_on_erasure } = this.connector;
    if (desired?.erased && delete_on_erasure) return 'deleted';
    return (application_id === null ? desired?.state === 'active' : desired?.accounts[application_id]?.enabled)
      ? 'enabled'
      : 'disabled';
  }

  holdOf(desired: DesiredAccounts | null): HeldGroup[] {
    const account = desired?.accounts[this.connector.application_id ?? ''];
    return (account?.entitlementIds ?? []).map((id) => {
      const entry = present(this.catalogue.get(id), 'a held entitlement');
      const parameters = account?.parameters?.[id]?.[0];
      return { id, key: keyOf(entry), name: entry.name, ...(parameters && { parameters }) };
    });
  }

  wanted(delivery: DueDelivery): Wanted {
    const { desired, user_id, tried_name, granted_ids, granted_keys } = delivery;
    const { application_id } = this.connector;
    const user = desired?.user ?? { id: user_id, external_id: null, email: null, display_name: null };
    const variables = { ...variablesOf(user, delivery.attributes ?? {}), application_id };
    const { values, name } = this.valuesOf(variables);
    const [state, hold] = [this.stateOf(desired), this.holdOf(desired)];
    const notHeld = (keys: string[]): string[] =>
      unique(keys).filter((key) => !hold.some((held) => comparable(held.key) === comparable(key)));
    const revoke = notHeld([...granted_keys, ...granted_ids.flatMap((id) => this.catalogue.get(id) ?? []).map(keyOf)]);
    const hasLeft = desired === null || hasGone(desired.state);
    return {
      user,
      variables,
      values,
      state,
      hold,
      revoke,
      hasLeft,
      sequence: delivery.revision ?? 0,
      stateBefore: delivery.applied_state,
      mayCreate: application_id !== null && (state === 'enabled' || desired?.state === 'pending'),
      accountId: delivery.account_id,
      names: desired === null ? [] : unique([name, tried_name]).filter((each) => each !== null),
      forbid: hasLeft || delivery.thorough ? notHeld(this.managed.map(keyOf)) : [],
    };
  }
}

export function digestOf({ state, values, hold }: Wanted): string {
  return derivedId(JSON.stringify([state, values, hold]));
}
