import { conflict, invalid, invalidFields, notFound } from '@tenure/platform/runtime';
import { hasGone, later } from '@tenure/rules';
import { holderOf } from '../access/reconcile-sources';
import type { Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import type { Decision } from '../identities/identity.events';
import { presentOf, settle } from '../identities/settle';
import type { World } from '../identities/world';
import { refuseConflicts } from '../separation-of-duties/separate-duties';
import { isLinkable, linkTo, newLink, type Link, type NewLink } from './link';

export const MOST_LINKS = 1000;
const NOUNS = { group: 'group', role: 'role', tool: 'tool', exemption: 'active SoD rule', exclusion: 'entitlement' };

function checkRole(identity: Identity, { targetId, parameters = {} }: NewLink, world: World): void {
  const { roles } = world.rules.book;
  const names = roles.parametersOf(targetId).map(({ name }) => name);
  const unknown = Object.keys(parameters)
    .filter((name) => !names.includes(name))
    .map((name) => ({ name, message: `is not a parameter of this role, which has ${names.join(', ') || 'none'}` }));
  const problems = [...unknown, ...roles.problemsWith(targetId, parameters)];
  if (problems.length > 0)
    throw invalidFields(problems.map(({ name, message }) => ({ field: `parameters.${name}`, message })));
  if (linkTo(identity.links, 'role', targetId) !== undefined) return;
  // Someone yet to start holds nothing, so it is their first day that counts.
  const firstDay = holderOf(identity, { ...identity, state: 'active' }, identity.links);
  const coming = identity.state === 'pending' ? [...world.rules.book.grants(firstDay, world.now).values()] : [];
  refuseConflicts(identity, roles.entitlementsOf(targetId), world, coming);
}

function check(identity: Identity, link: NewLink, world: World): void {
  if (!isLinkable(world.rules, link)) throw notFound(NOUNS[link.type]);
  if (link.expiresAt !== null && link.expiresAt <= presentOf(identity, world))
    throw invalid('expires_at', 'must be in the future');
  if (hasGone(identity.state) && link.managedBy === undefined) {
    throw conflict('invalid_state', `Someone who is ${String(identity.state)} cannot be given access.`);
  }
  if (link.type === 'tool' && identity.machine?.type !== 'agent')
    throw conflict('not_an_agent', 'Only an agent can be granted a tool.');
  if (link.type === 'role') checkRole(identity, link, world);
}

export function addLink(
  identity: Identity,
  { link, justification, replace, expiry }: CommandOf<'link'>,
  world: World,
): Verdict {
  check(identity, link, world);
  const existing = linkTo(identity.links, link.type, link.targetId);
  if (existing !== undefined && !replace)
    throw conflict('duplicate_assignment', `This identity has this ${link.type} already.`);
  if (existing === undefined && identity.links.length >= MOST_LINKS) {
    throw conflict('too_many_links', `An identity can have ${MOST_LINKS} groups, roles, tools and exemptions at most.`);
  }
  // Adding a member by hand does not take the membership from the directory that keeps it.
  const made =
    existing === undefined
      ? newLink(link, world)
      : {
          ...existing,
          ...link,
          ...(expiry && {
            expiresAt: expiry === 'kept' ? existing.expiresAt : later(existing.expiresAt, link.expiresAt),
          }),
        };
  if (justification === null && JSON.stringify(made) === JSON.stringify(existing))
    return { events: [], linkId: made.id };
  const links = [...identity.links.filter((other) => other !== existing), made];
  const justifications = justification === null ? {} : { [made.id]: justification };
  const cause = { name: 'identity.linked', channel: 'api', links, justifications, reason: justification } as const;
  return { events: [settle(identity, cause, world)], linkId: made.id };
}

export function withoutLinks(identity: Identity, ending: Link[], world: World): Decision {
  const links = identity.links.filter((link) => !ending.includes(link));
  return settle(identity, { name: 'identity.unlinked', channel: 'api', links }, world);
}

export function removeLink(identity: Identity, { linkType, targetId }: CommandOf<'unlink'>, world: World): Verdict {
  const link = linkTo(identity.links, linkType, targetId);
  if (link === undefined)
    throw notFound(linkType === 'group' ? 'member of this group' : `${linkType} of this identity`);
  return { events: [withoutLinks(identity, [link], world)], linkId: link.id };
}
