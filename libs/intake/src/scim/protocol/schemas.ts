import SCIMMY from 'scimmy';
import { present } from '@tenure/platform/runtime';

export const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

export interface Definition {
  name: string;
  /** `any` for what a schema of the client's own has. */
  type: string;
  multiValued?: boolean;
  caseExact?: boolean;
  mutability?: string;
  subAttributes?: Definition[];
}

export interface SchemaDocument {
  id: string;
  attributes: Definition[];
}

export interface ResourceType {
  name: 'User' | 'Group';
  schema: SchemaDocument;
  extensions: SchemaDocument[];
  /** An extension is one more complex attribute, named by its URN. */
  root: Definition;
}

const META = ['resourceType', 'location', 'version'].map((name) => ({ name, type: 'string', caseExact: true }));

const COMMON: Definition[] = [
  { name: 'schemas', type: 'string', multiValued: true, mutability: 'readOnly' },
  { name: 'id', type: 'string', caseExact: true, mutability: 'readOnly' },
  { name: 'externalId', type: 'string', caseExact: true },
  {
    name: 'meta',
    type: 'complex',
    mutability: 'readOnly',
    subAttributes: [...META, { name: 'created', type: 'dateTime' }, { name: 'lastModified', type: 'dateTime' }],
  },
];

function resourceType(name: ResourceType['name'], ...definitions: { describe(): unknown }[]): ResourceType {
  const [core, ...extensions] = definitions.map(
    (definition) => JSON.parse(JSON.stringify(definition.describe())) as SchemaDocument,
  );
  const schema = present(core, 'the schema');
  const subAttributes = [
    ...COMMON,
    ...schema.attributes,
    ...extensions.map(({ id, attributes }) => ({ name: id, type: 'complex', subAttributes: attributes })),
  ];
  return { name, schema, extensions, root: { name, type: 'complex', subAttributes } };
}

export const USER_TYPE = resourceType('User', SCIMMY.Schemas.User.definition, SCIMMY.Schemas.EnterpriseUser.definition);
export const GROUP_TYPE = resourceType('Group', SCIMMY.Schemas.Group.definition);

export function subAttribute(parent: Definition, name: string): Definition | undefined {
  if (name === '__proto__') return undefined;
  const known = parent.subAttributes?.find((definition) => definition.name.toLowerCase() === name.toLowerCase());
  return (
    known ??
    (parent.type === 'any' || (/^urn:/i.test(name) && /^(User|Group)$/.test(parent.name))
      ? { name, type: 'any' }
      : undefined)
  );
}

/** The definitions along a dotted name, or null if there is no such attribute. */
export function descend(parent: Definition, names: string[]): Definition[] | null {
  const [name, ...deeper] = names;
  if (name === undefined) return [];
  const found = name === '' || deeper.length > 3 ? undefined : subAttribute(parent, name);
  const rest = found && descend(found, deeper);
  return found && rest ? [found, ...rest] : null;
}

/** A name from the top of a resource, which may start with its schema's URN. */
export function resolveName({ root, schema, extensions }: ResourceType, text: string): Definition[] | null {
  if (!/^urn:/i.test(text)) {
    const names = text.split('.');
    // Some clients leave the URN off an extension's attributes.
    return descend(root, names) ?? extensions.map(({ id }) => descend(root, [id, ...names])).find(Boolean) ?? null;
  }
  if (/:(User|Group)$/i.test(text)) return descend(root, [text]);
  const urn = text.slice(0, text.lastIndexOf(':'));
  const names = text.slice(urn.length + 1).split('.');
  return descend(root, urn.toLowerCase() === schema.id.toLowerCase() ? names : [urn, ...names]);
}
