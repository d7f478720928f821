import { keyOf, textsOf, type PersonKeys, type Wanted } from '@tenure/accounts';
import {
  CONNECTOR_TYPES,
  optionalText,
  pathsIn,
  render,
  type AccountState,
  type HeldGroup,
} from '@tenure/connectors/contract';
import { present, unique } from '@tenure/platform/runtime';
import type { CatalogueEntry } from '@tenure/policies/contract';
import { hasGone, mergePatch, type Attributes, type Json } from '@tenure/rules';
import type { ConnectorRow, Templates } from '../connectors/connector.resource';
import type { DesiredAccounts, FormerValues } from './desired-accounts';

/** What is known of a person. All is null for the made-up owner of an account that is nobody's. */
export interface Person {
  user_id: string;
  desired: DesiredAccounts | null;
  attributes: Attributes | null;
}

type User = DesiredAccounts['user'];

/** A template that gives nothing. */
const LEFT_OUT = '{{}}';
const NAMES = ['display_name', 'first_name', 'last_name'];

function variablesOf(user: User, attributes: Attributes): Attributes {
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

export function userIn({ user_id, desired }: Person): User {
  return desired?.user ?? { id: user_id, external_id: null, email: null, display_name: null };
}

export function standingOf(desired: DesiredAccounts | null): Wanted['standing'] {
  if (desired === null || hasGone(desired.state)) return 'left';
  return desired.state === 'active' || desired.state === 'suspended' ? desired.state : 'pending';
}

function nested(path: string, value: Json): Attributes {
  return path.split('.').reduceRight((inner, name) => ({ [name]: inner }), value) as Attributes;
}

/** The person as they once were: with each former value alone, and with the latest and the oldest ones together. */
function formerSelves(user: User, attributes: Attributes, former: [string, string[]][]): Attributes[] {
  const self = (values: [string, string | undefined][]): Attributes => {
    const patches = values.map(([path, value]) => nested(path, value ?? null));
    const { attributes: then = {}, ...fields } = patches.reduce(mergePatch, { attributes });
    return variablesOf({ ...user, ...fields }, then as Attributes);
  };
  const together = former.length < 2 ? [] : [0, -1];
  return [
    ...former.flatMap(([path, values]) => values.map((value) => self([[path, value]]))),
    ...together.map((index) => self(former.map(([path, values]) => [path, values.at(index)]))),
  ];
}

/** What one connector makes of people. */
export class AccountShaper {
  /** Those that are in force. */
  readonly templates: Templates;
  private readonly mapping: [string, string][];
  readonly naming: { field: string; template: string };
  private readonly keyTemplates: string;

  constructor(
    readonly connector: ConnectorRow,
    personal: Templates = {},
  ) {
    const { connector_type, config, mapping, match_keys, pending_change } = connector;
    const kept = new Map(Object.entries({ ...pending_change?.kept_templates, ...personal }));
    const all = Object.entries({ ...CONNECTOR_TYPES[connector_type].mapping(config), ...mapping }).map(
      ([name, template]): [string, string | null] => [
        name,
        template !== null && kept.has(name) ? (kept.get(name) ?? null) : template,
      ],
    );
    this.templates = Object.fromEntries(all);
    // The first names the account, so it keeps its place even when it is left out.
    this.mapping = all.map(([name, template]) => [name, template ?? LEFT_OUT]);
    const [field, template] = present(this.mapping[0], "the mapping's name");
    this.naming = { field, template };
    this.keyTemplates = [template, ...Object.values(match_keys)].join();
  }

  /** For a person who keeps some earlier templates. */
  keeping(templates: Templates | null | undefined): AccountShaper {
    return templates ? new AccountShaper(this.connector, templates) : this;
  }

  /** The target's attributes that the mapping and the admin's keys name. */
  get attributes(): string[] {
    const mapped = this.mapping.filter(([, template]) => template !== LEFT_OUT).map(([name]) => name);
    return unique([this.naming.field, ...mapped, ...Object.keys(this.connector.match_keys)]);
  }

  variablesOf(person: Person): Attributes {
    return { ...variablesOf(userIn(person), person.attributes ?? {}), application_id: this.connector.application_id };
  }

  valuesOf(variables: Attributes): { values: Attributes; name: string | null } {
    const values = this.mapping.map(([name, template]): [string, Json] => [name, render(template, variables)]);
    return { values: Object.fromEntries(values), name: optionalText(values[0]?.[1]) };
  }

  stateOf(desired: DesiredAccounts | null): AccountState {
    const { application_id, delete_on_erasure } = this.connector;
    if (desired?.erased && delete_on_erasure) return 'deleted';
    const isEnabled =
      application_id === null ? desired?.state === 'active' : desired?.accounts[application_id]?.enabled;
    return isEnabled ? 'enabled' : 'disabled';
  }

  holdOf(desired: DesiredAccounts | null, catalogue: Map<string, CatalogueEntry>): HeldGroup[] {
    const account = desired?.accounts[this.connector.application_id ?? ''];
    return (account?.entitlementIds ?? []).map((id) => {
      const entry = present(catalogue.get(id), 'a held entitlement');
      const parameters = account?.parameters?.[id]?.[0];
      return { id, key: keyOf(entry), name: entry.name, ...(parameters && { parameters }) };
    });
  }

  wanted(person: Person): Wanted {
    const { desired } = person;
    const { connector_type, config, application_id } = this.connector;
    const { values, name } = this.valuesOf(this.variablesOf(person));
    const mapped = this.mapping.flatMap(([field, template]) => (template === LEFT_OUT ? [] : [[field, values[field]]]));
    const own = Object.fromEntries(mapped) as Attributes;
    const account = desired?.accounts[application_id ?? ''];
    const adoptedIds = account?.adoptedIds ?? [];
    return {
      standing: standingOf(desired),
      erased: desired?.erased === true,
      knownHere: account !== undefined,
      naming: { ...this.naming, name: desired?.erased ? null : name },
      values: CONNECTOR_TYPES[connector_type].normalise?.(own, config) ?? own,
      placeholders: this.placeholdersFor(person),
      grants: (account?.entitlementIds ?? [])
        .filter((id) => !adoptedIds.includes(id))
        .map((entitlementId) => ({ entitlementId, parameters: account?.parameters?.[entitlementId]?.[0] })),
      adoptedIds,
    };
  }

  /** Without a display name, the names are made from the address, since a target may demand them of a new account. */
  private placeholdersFor(person: Person): string[] {
    if (userIn(person).display_name !== null) return [];
    const lacking = NAMES.filter((name) => (person.attributes?.[name] ?? null) === null);
    return this.mapping
      .slice(1)
      .flatMap(([field, template]) => (pathsIn(template).some((path) => lacking.includes(path)) ? field : []));
  }

  nameOf(user: User, attributes: Attributes): string | null {
    return optionalText(render(this.naming.template, variablesOf(user, attributes)));
  }

  /** The present ones first. */
  keysOf(user: User, attributes: Attributes, former: FormerValues): PersonKeys {
    const named = Object.entries(former).filter(
      ([path]) => !path.startsWith('attributes.') || this.keyTemplates.includes(path.slice('attributes.'.length)),
    );
    const selves = [variablesOf(user, attributes), ...formerSelves(user, attributes, named)];
    const rendered = (template: string): string[] => unique(selves.flatMap((self) => textsOf(render(template, self))));
    const withFormer = (path: string, value: Json | undefined): string[] => [
      ...textsOf(value),
      ...(former[path] ?? []),
    ];
    const fullName = [...textsOf(attributes.first_name), ...textsOf(attributes.last_name)];
    return {
      ids: unique([
        ...withFormer('external_id', user.external_id ?? user.id),
        ...withFormer('attributes.employee_number', attributes.employee_number),
      ]),
      userId: user.id,
      addresses: unique(withFormer('email', user.email)),
      names: rendered(this.naming.template),
      custom: Object.fromEntries(
        Object.entries(this.connector.match_keys).map(([name, each]) => [name, rendered(each)]),
      ),
      fullNames: unique([
        ...withFormer('display_name', user.display_name),
        ...(fullName.length > 1 ? [fullName.join(' ')] : []),
      ]),
    };
  }
}
