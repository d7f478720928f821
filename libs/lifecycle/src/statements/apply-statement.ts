import { conflict, notFound } from '@tenure/platform/runtime';
import { hasGone, sameJson, type State } from '@tenure/rules';
import { EMAIL_TAKEN } from '../hr-events/apply-hr-event';
import { announceWaiting } from '../identities/catch-up';
import type { Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { isFreeEmail, settle, type Cause } from '../identities/settle';
import type { World } from '../identities/world';
import { MOST_LINKS } from '../links/edit-links';
import { isLinkable, linkTo, newLink, type Link } from '../links/link';
import type { Fact } from '../timeline/fact';
import { isEmployed } from '../timeline/states';
import { effectiveInstant, firstJoiner } from '../timeline/timeline';
import { Draft } from './draft';
import { stateEnd, stateStart } from './state-dates';
import { stateParticulars } from './state-particulars';
import { stateStanding } from './state-standing';
import { isLinked, recordOf, type KeptRecord, type Statement, type StatementEffect } from './statement';

const WARNINGS = {
  leaversEmail: 'The email address is that of someone who has left, and nobody is matched to a leaver by email alone.',
  sharedEmail: 'The person with this email address is linked to another account, or has another external id.',
  owner: "This is the tenant's owner, whom neither SCIM nor a directory changes.",
  externalIdTaken: "The external id belongs to someone else, so it does not become this person's.",
};

function skipped(...warnings: string[]): Verdict {
  return { events: [], status: 'superseded', effect: 'skipped', warnings };
}

function checkRecord(identity: Identity, { feed, record, basedOn }: Statement, world: World): void {
  const version = isLinked(identity, feed) ? recordOf(identity, feed)?.version : 0;
  if (basedOn !== undefined && basedOn !== version) throw conflict('stale_record', 'The record has changed meanwhile.');
  if (record?.key && (world.holderOfKey(feed, record.key) ?? identity.id) !== identity.id) {
    throw conflict('duplicate_key', 'Another user has this name.');
  }
}

/** A feed changes only an external id that it gave, and takes over the facts that waited for the new one. */
function keyed(draft: Draft, world: World): Pick<Cause, 'externalId' | 'marks'> & { waiting: Fact[] } {
  const {
    identity,
    statement: { feed, externalId },
  } = draft;
  const isOwn = identity.externalId === null || identity.externalId === recordOf(identity, feed)?.externalId;
  if (externalId === undefined || externalId === identity.externalId || !isOwn) return { waiting: [] };
  const other = world.holderOfExternalId(externalId);
  if (other === null) return { externalId, waiting: [] };
  if (other.state === null) return { externalId, waiting: other.facts, marks: { absorbed: other.id } };
  draft.warnings.push(WARNINGS.externalIdTaken);
  return { waiting: [] };
}

/** Undefined if it is as it was. */
function nextRecord(
  identity: Identity,
  { feed, record }: Statement,
  given: string | null | undefined,
): KeptRecord | undefined {
  if (record === undefined) return undefined;
  const { version = 0, externalId = null, key, document } = recordOf(identity, feed) ?? {};
  const same = key === record.key && sameJson(document, record.document) && given === undefined;
  return same ? undefined : { ...record, feed, version: version + 1, externalId: given ?? externalId };
}

/** Undefined if they are as they were. A membership that was made in Tenure stays Tenure's. */
function nextLinks({ links }: Identity, statement: Statement, world: World): Link[] | undefined {
  const { feed, record, joinsGroups = [], leavesGroups = [] } = statement;
  const kept = links.filter(
    ({ managedBy, targetId }) => managedBy !== feed || (record?.key !== null && !leavesGroups.includes(targetId)),
  );
  const joined = joinsGroups
    .map((targetId) => ({ type: 'group', targetId, expiresAt: null, managedBy: feed }) as const)
    .filter((link) => linkTo(links, 'group', link.targetId) === undefined && isLinkable(world.rules, link))
    .slice(0, Math.max(0, MOST_LINKS - kept.length))
    .map((link) => newLink(link, world));
  return kept.length === links.length && joined.length === 0 ? undefined : [...kept, ...joined];
}

function withKnownManager(identity: Identity, statement: Statement, world: World): Statement {
  const { manager } = statement.profile;
  const unknown =
    manager && 'id' in manager && (manager.id === identity.id || world.stateOfPerson(manager.id) === null);
  return unknown ? { ...statement, profile: { ...statement.profile, manager: null } } : statement;
}

function effectOf(before: State | null, after: State | null): StatementEffect {
  if (before === null) return 'created';
  if (hasGone(after)) return after === before ? 'updated' : 'left';
  return hasGone(before) ? 'returned' : 'updated';
}

function reasonToSkip(
  identity: Identity,
  { feed, record, powers, standing, externalId, profile }: Statement,
  world: World,
): Verdict | null {
  const gone = standing === 'gone' || standing === 'absent';
  if (identity.state === null) {
    const namesake =
      powers.matchByEmail && profile.email ? world.stateOfPerson(world.holderOfEmail(profile.email) ?? '') : null;
    if (gone && powers.matchByEmail) return skipped();
    if (hasGone(namesake)) return skipped(WARNINGS.leaversEmail);
    return powers.create ? null : skipped(...(namesake === null ? [] : [WARNINGS.sharedEmail]));
  }
  if (record !== undefined && identity.id === world.rules.settings.owner_id) return skipped(WARNINGS.owner);
  if (!powers.matchByEmail || isLinked(identity, feed)) return null;
  if (!hasGone(identity.state) || externalId === identity.externalId) return null;
  return gone ? skipped() : skipped(WARNINGS.leaversEmail);
}

export function applyStatement(identity: Identity, command: CommandOf<'statement'>, world: World): Verdict {
  if (identity.machine !== null) throw notFound('user');
  const skip = reasonToSkip(identity, command.statement, world);
  if (skip !== null) return skip;
  checkRecord(identity, command.statement, world);
  const draft = new Draft(identity, withKnownManager(identity, command.statement, world), world);
  const { feed, channel, powers, standing, profile } = draft.statement;
  // Someone whose only joiner was withdrawn is not hired just to be let go again.
  const settled =
    identity.state !== null &&
    firstJoiner(draft.timeline) === undefined &&
    (standing === 'gone' || standing === 'absent');
  if (!settled) {
    stateStart(draft);
    stateParticulars(
      draft,
      powers.update || identity.state === null ? draft.statement : { attributes: {}, profile: {} },
    );
    stateStanding(draft, stateEnd(draft));
  }
  const { waiting, ...key } = keyed(draft, world);
  const changes = {
    record: nextRecord(identity, draft.statement, key.externalId),
    links: nextLinks(identity, draft.statement, world),
  };
  const facts = [...waiting, ...draft.facts];
  const { warnings } = draft;
  if (facts.length === 0 && !changes.record && !changes.links && key.externalId === undefined) {
    return { events: [], status: 'duplicate', effect: 'unchanged', warnings };
  }
  if (profile.email && facts.some((fact) => fact.profile.email) && !isFreeEmail(identity, profile.email, world))
    warnings.push(EMAIL_TAKEN);
  const decision = settle(
    identity,
    { channel, actor: { type: 'feed', id: feed }, facts, ...key, ...changes, ...namingOf(draft) },
    world,
  );
  const coming = draft.own('joiner', 'leaver').some((entry) => !draft.isDue(entry) && draft.facts.includes(entry.fact));
  return {
    events: [decision, ...announceWaiting(identity, decision, world)],
    status: coming ? 'scheduled' : 'applied',
    effect: effectOf(identity.state, decision.data.state),
    warnings,
  };
}

/** What the decision is called, and when it took effect. */
function namingOf(draft: Draft): Partial<Cause> {
  const {
    identity: { state: before },
    statement: { reason },
    state,
  } = draft;
  const kind = hasGone(state) ? 'leaver' : 'joiner';
  const turn = draft.own(kind).findLast((entry) => draft.isDue(entry) && draft.facts.includes(entry.fact));
  if (turn !== undefined && (before === null || hasGone(state) !== hasGone(before))) {
    return { eventType: kind, effectiveAt: effectiveInstant(turn), reason: kind === 'leaver' ? reason : null };
  }
  if (state === before) return {};
  if (state === 'archived') return { name: 'identity.archived', reason };
  if (hasGone(state)) return { eventType: 'leaver', reason };
  if (!isEmployed(before) || !isEmployed(state)) return {};
  return { name: state === 'suspended' ? 'identity.suspended' : 'identity.resumed' };
}
