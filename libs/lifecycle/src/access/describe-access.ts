import { schema } from '@tenure/platform/http';
import { isoTime, present } from '@tenure/platform/runtime';
import type { TenantRules } from '@tenure/policies/contract';
import { compareText, type ParameterValues, type State } from '@tenure/rules';
import { byEntitlement, isGivenByName, revokeAt, SOURCE_TYPES, type Source } from './source';

export interface HeldEntitlement {
  entitlement_id: string;
  entitlement_name: string;
  application_id: string;
  status: 'active' | 'paused';
  revoke_at: string | null;
  sources: {
    type: Source['type'];
    /** The policy's, group's or role's, a manual or adopted assignment's own, or the request's. */
    id: string;
    name: string | null;
    since: string;
    lapses_at: string | null;
    parameters?: ParameterValues;
  }[];
}

export const HELD_ENTITLEMENT = schema.object({
  entitlement_id: schema.id,
  entitlement_name: schema.text,
  application_id: schema.id,
  status: schema.choice(['active', 'paused']),
  revoke_at: schema.orNull(schema.time),
  sources: schema.list(
    schema.object(
      {
        type: schema.choice(SOURCE_TYPES),
        id: schema.id,
        name: schema.orNull(schema.text),
        since: schema.time,
        lapses_at: schema.orNull(schema.time),
        parameters: schema.json,
      },
      ['parameters'],
    ),
  ),
});

export function describeSource(source: Source, { book }: TenantRules): HeldEntitlement['sources'][number] {
  const ruleId = isGivenByName(source) ? null : source.originId;
  return {
    type: source.type,
    id: ruleId ?? source.id,
    name: ruleId && book.nameOf(ruleId),
    since: isoTime(source.since),
    lapses_at: isoTime(source.lapsesAt),
    ...(source.parameters && { parameters: source.parameters }),
  };
}

/** Effective access, and what a snapshot keeps of it. */
export function describeAccess(sources: Source[], state: State | null, rules: TenantRules): HeldEntitlement[] {
  const held = [...byEntitlement(sources)].map(([id, own]): HeldEntitlement => {
    const { name, application_id } = present(rules.entitlements.get(id), 'a held entitlement');
    return {
      entitlement_id: id,
      entitlement_name: name,
      application_id,
      status: state === 'active' ? 'active' : 'paused',
      revoke_at: isoTime(revokeAt(own)),
      sources: own.toSorted((a, b) => compareText(a.id, b.id)).map((source) => describeSource(source, rules)),
    };
  });
  return held.sort(
    (a, b) => compareText(a.entitlement_name, b.entitlement_name) || compareText(a.entitlement_id, b.entitlement_id),
  );
}
