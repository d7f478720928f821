import { cannot, failureOf } from '@tenure/platform/outbound';
import { unique } from '@tenure/platform/runtime';
import { comparable, mergePatch, type Attributes } from '@tenure/rules';
import { onlyOne, type AccountSystem, type Found, type GroupSystem, type Subject } from '../account-system';
import { AccountSearch } from '../http/account-search';
import { malformed } from '../http/answers';
import { nestedChanges } from '../templates';
import type { Script, ScriptedAction } from './script';
import { entitlementsIn, observedRecord } from './scripted-records';

/**
 * A script's `find` was written for account names, and may choke on another key, as a column of numbers does on an address.
 * @param isRelied no listing will make up for a key that the target failed to look for
 */
function nothingFound(isRelied: boolean): (error: unknown) => Found[] {
  return (error) => {
    const { status, timedOut, isolated } = failureOf(error);
    if (status === 429 || timedOut || (isRelied && !isolated)) throw error;
    return [];
  };
}

export function scriptedSystem(script: Script, attributes: string[]): AccountSystem {
  const foundOf = (record: Attributes): Found => observedRecord(record, attributes);

  const run = (action: ScriptedAction, subject: Subject, more: Attributes): Promise<Attributes[]> => {
    if (!script.has(action)) return Promise.reject(cannot(`This connector has no "${action}".`));
    return script.run(action, { ...subject.variables, ...subject.values, enabled: subject.enabled, ...more });
  };

  /** `name` is the account's own, which need not be the one that the mapping gives its holder. */
  const on = (action: ScriptedAction, found: Found, subject: Subject, more: Attributes = {}): Promise<unknown> =>
    run(action, subject, { account_id: found.targetId, name: found.name ?? subject.name, ...more });

  const find = async (name: string, subject: Subject): Promise<Found[]> =>
    (await run('find', subject, { name })).map(foundOf);

  /** A record without a name is the one that was asked for. */
  const findNamed = async (name: string, subject: Subject): Promise<Found[]> => {
    const all = await find(name, subject);
    const nameless = all.filter((found) => found.name === null);
    const asked = onlyOne(nameless, 'accounts');
    return all.map((found) => (found === asked ? { ...found, name } : found));
  };

  /** One statement writes all the attributes, so those that are not to change are given as the target has them. */
  const update = async (found: Found, changes: Attributes, subject: Subject): Promise<void> => {
    const kept = Object.entries(found.values).filter(([name]) => name in subject.values);
    const written = nestedChanges({ ...Object.fromEntries(kept), ...changes });
    const variables = mergePatch({ ...subject.variables, ...subject.values }, written);
    const name = changes.name ?? found.name ?? subject.name;
    await on('update', found, { ...subject, variables, values: {} }, { name });
    if (typeof name === 'string') found.name = name;
  };

  const groups: GroupSystem = {
    of: ({ record }) => Promise.resolve(entitlementsIn(record)),
    find: (id) => Promise.resolve([{ id, name: id }]),
    create: (id) => Promise.resolve({ id, name: id }),
    add: ({ id }, found, parameters, subject) => on('grant', found, subject, { entitlement: id, parameters }),
    remove: ({ id }, found, subject) => on('revoke', found, subject, { entitlement: id }),
  };

  async function* list(withGroups: boolean): AsyncGenerator<Found[]> {
    const accounts = (await script.run('list', {})).map(foundOf);
    const hasGroups = withGroups && script.has('revoke');
    yield hasGroups ? accounts.map((found) => ({ ...found, groups: entitlementsIn(found.record) })) : accounts;
  }

  return {
    get: async (id, subject) => onlyOne((await run('read', subject, { account_id: id })).map(foundOf), 'accounts'),
    async search({ ids, addresses, names }, subject) {
      const search = new AccountSearch();
      if (!script.has('find')) return search.result(false);
      const own = subject.name === null ? [] : [subject.name];
      const others = unique([...names, ...addresses]).filter((key) => !own.includes(key));
      const passOver = nothingFound(subject.hasLeft && !script.has('list'));
      await search.ask(own, (name) => findNamed(name, subject));
      await search.ask(others, (key) => findNamed(key, subject).catch(passOver));
      // A loose search for an id as short as "7" may give anyone, so only what the record itself says counts.
      await search.ask(
        unique(ids).filter((id) => ![...own, ...others].includes(id)),
        (id) => find(id, subject).catch(passOver),
      );
      return search.result(false);
    },
    async create(subject) {
      const name = subject.name ?? '';
      await run('create', subject, {});
      const made = (await findNamed(name, subject)).filter(
        (found) => comparable(found.name ?? '') === comparable(name),
      );
      return onlyOne(made, 'accounts') ?? Promise.reject(malformed('the account that was just created'));
    },
    update,
    setEnabled: (found, enabled, subject) => on(enabled ? 'enable' : 'disable', found, subject),
    ...(script.has('list') && { list }),
    ...(script.has('delete') && { delete: (found, subject) => on('delete', found, subject) }),
    ...(script.has('end_sessions') && { endSessions: (found, subject) => on('end_sessions', found, subject) }),
    ...(script.has('revoke') && { groups }),
  };
}
