import { mergePatch, patchBetween, replacingPatch, sameJson } from '@tenure/rules';
import type { Fact, Profile } from '../timeline/fact';
import { Draft } from './draft';

type Said = Pick<Fact, 'attributes' | 'profile'>;

export function withoutNulls(profile: Partial<Profile>): Partial<Profile> {
  return Object.fromEntries(Object.entries(profile).filter(([, value]) => value !== null));
}

function together(earlier: Said, later: Said): Said {
  return {
    attributes: mergePatch(earlier.attributes, later.attributes),
    profile: { ...earlier.profile, ...later.profile },
  };
}

/** Compares with what the feed itself last said, so that a repeat undoes neither an admin's change nor another feed's. */
export function stateParticulars(draft: Draft, given: Said): void {
  const own = draft.own().filter((entry) => draft.isDue(entry) || entry.fact.kind === 'joiner');
  const said = own.map(({ fact }): Said => fact).reduce(together, { attributes: {}, profile: {} });
  const attributes = patchBetween(said.attributes, mergePatch(said.attributes, given.attributes));
  const profile = Object.fromEntries(
    Object.entries(given.profile).filter(
      ([name, value]) => !sameJson(said.profile[name as keyof Profile] ?? null, value),
    ),
  );
  // The first word is kept even if it says nothing, since it makes the person one of the feed's.
  if (own.length > 0 && Object.keys({ ...attributes, ...profile }).length === 0) return;
  const joiner = own.find((entry) => !draft.isDue(entry));
  if (joiner !== undefined && draft.state === 'pending') {
    const { id, when, dated } = joiner.fact;
    const all = together(said, given);
    draft.say('joiner', {
      when,
      dated,
      replaces: id,
      attributes: replacingPatch(said.attributes, all.attributes),
      profile: all.profile,
    });
  } else {
    draft.say('mover', { attributes, profile });
  }
}
