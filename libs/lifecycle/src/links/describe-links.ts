import { schema } from '@tenure/platform/http';
import { isoTime } from '@tenure/platform/runtime';
import type { TenantRules } from '@tenure/policies/contract';
import { compareText, type ParameterValues } from '@tenure/rules';
import type { Link } from './link';

/** A group, role or tool as a snapshot keeps it. */
export interface Membership {
  type: Link['type'];
  id: string;
  name: string | null;
  since: string;
  expires_at: string | null;
  managed_by: string | null;
  parameters: ParameterValues | null;
}

export const MEMBERSHIP = schema.object({
  type: schema.choice(['group', 'role', 'tool']),
  id: schema.id,
  name: schema.orNull(schema.text),
  since: schema.time,
  expires_at: schema.orNull(schema.time),
  managed_by: schema.orNull(schema.text),
  parameters: schema.orNull(schema.json),
});

export function describeLinks(links: Link[], { book, tools }: TenantRules): Membership[] {
  return links
    .filter(({ type }) => type !== 'exemption' && type !== 'exclusion')
    .sort((a, b) => compareText(a.id, b.id))
    .map(({ type, targetId, since, expiresAt, managedBy, parameters }) => ({
      type,
      id: targetId,
      name: book.nameOf(targetId) ?? tools.get(targetId)?.name ?? null,
      since: isoTime(since),
      expires_at: isoTime(expiresAt),
      managed_by: managedBy ?? null,
      parameters: parameters ?? null,
    }));
}
