import { ERASED, feedTerm, keyTerm, MANAGER_KEY, MANAGER_NAME } from '@tenure/lifecycle/contract';
import { isId } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { Relation } from '../filters/filter-sql';
import { valuesAt } from '../filters/match-filter';
import { folded, SCIM_FEED } from '../protocol/messages';
import { USER_TYPE } from '../protocol/schemas';
import { commonAttribute } from './resource-store';

/**
 * Someone whom SCIM has never written goes by their email address, so that an identity provider finds them. A leaver
 * goes by their id, so that a new hire with the same address is not taken for them.
 */
const DERIVED_NAME = `CASE WHEN resource.base_state IN ('deactivated', 'archived') OR resource.email IS NULL
  OR EXISTS (SELECT FROM feed_records WHERE feed = '${SCIM_FEED}' AND key = resource.email_key OFFSET 0)
  THEN resource.id::text ELSE resource.email END`;

/** A record that was sent with the manager's name gets the one that Tenure now has for them, if any. */
const RECORD = `CASE WHEN record.document #>> ${MANAGER_NAME} = ''
  THEN jsonb_set_lax(record.document, ${MANAGER_NAME}, (
    SELECT to_jsonb(display_name) FROM users AS manager
    WHERE manager.id = resource.manager_id OR manager.external_id = record.document #>> ${MANAGER_KEY}
    ORDER BY manager.id = resource.manager_id DESC LIMIT 1), false, 'delete_key')
  ELSE record.document END`;

const DOCUMENT = `coalesce(${RECORD}, jsonb_strip_nulls(jsonb_build_object(
  'userName', ${DERIVED_NAME}, 'externalId', resource.external_id, 'displayName', resource.display_name,
  'emails', CASE WHEN resource.email IS NOT NULL
            THEN jsonb_build_array(jsonb_build_object('value', resource.email, 'type', 'work', 'primary', true)) END)))`;

/** It means "has not left". A client that sent back a suspended person's `false` would make a leaver of them. */
const ACTIVE = `CASE WHEN resource.base_state = 'pending' THEN coalesce(record.document -> 'active', 'true')
  ELSE to_jsonb(resource.base_state IN ('active', 'suspended')) END`;

const GROUPS = `(SELECT jsonb_agg(jsonb_build_object('value', groups.id, 'display', groups.display_name, 'type', 'direct') ORDER BY groups.id)
  FROM links JOIN groups ON groups.id = target_id WHERE links.user_id = resource.id AND ended_at IS NULL)`;

export const USER_COLUMNS = `resource.id, ${DOCUMENT} AS document, ${ACTIVE} AS active, ${GROUPS} AS groups,
  coalesce(record.version, 0) AS version, resource.created_at, resource.updated_at`;

export function termsOf(document: Attributes): string[] {
  const emails = valuesAt(document, [
    { name: 'emails', type: 'any' },
    { name: 'value', type: 'any' },
  ]);
  return [
    ...(typeof document.externalId === 'string' ? [`externalId ${document.externalId}`] : []),
    ...emails.flatMap((email) => (typeof email === 'string' ? `email ${folded(email)}` : [])),
  ];
}

/** The tenant's owner is left out, so that no identity provider can lock the tenant out. */
export const userRelation: Relation = {
  from: `users AS resource
    LEFT JOIN LATERAL (SELECT * FROM feed_records WHERE feed = '${SCIM_FEED}' AND user_id = resource.id OFFSET 0) AS record ON true
    WHERE resource.type = 'person' AND resource.state <> '${ERASED}' AND resource.id IS DISTINCT FROM (SELECT owner_id FROM tenants)
      AND (record.version IS NULL OR record.key IS NOT NULL)`,

  attribute(name, sql) {
    if (name === 'active') return ACTIVE;
    return commonAttribute(USER_TYPE, name) ?? (name === 'groups' ? GROUPS : `${DOCUMENT} -> ${sql.parameter(name)}`);
  },

  candidates(name, value, sql) {
    const byId = (): string => `SELECT ${sql.parameter(isId(value) ? value : null, 'uuid')}`;
    const by = (term: string, column: string, own: string): string =>
      `SELECT user_id FROM feed_terms WHERE term = ${sql.parameter(feedTerm(SCIM_FEED, term), 'uuid')}
       UNION ALL SELECT id FROM users WHERE ${column} = ${sql.parameter(own)}`;
    if (name === 'userName') return `${by(keyTerm(folded(value)), 'email_key', folded(value))} UNION ALL ${byId()}`;
    if (name === 'externalId') return by(`externalId ${value}`, 'external_id', value);
    if (name === 'emails.value') return by(`email ${folded(value)}`, 'email_key', folded(value));
    return name === 'id' ? byId() : null;
  },
};
