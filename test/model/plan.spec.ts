import { eventually } from '@tenure/platform/testing';
import { embedded, LONG_RUN, suiteStack } from '../servers';
import { MessyCompany, script } from './messy-company';
import { MessyScim } from './messy-targets';

const stack = suiteStack();
const STEPS = [
  ...['join', 'join', 'leave', 'inherit', 'changeAddress', 'move', 'suspend', 'comeBack', 'erase'],
  ...['makeByHand', 'renameAccount', 'renameGroup', 'read', 'decide'],
];

/** A SCIM user by the paths that a mapping uses. */
function fieldsOf({ active, emails = [], ...user }) {
  const mapped = Object.entries(user).filter(([name]) => !['id', 'schemas', 'meta'].includes(name));
  const fields = mapped.flatMap(([name, value]) =>
    typeof value === 'object'
      ? Object.entries(value).map(([part, inner]) => [`${name}${name.startsWith('urn:') ? ':' : '.'}${part}`, inner])
      : [[name, value]],
  );
  const addresses = emails.map(({ value }) => value);
  return { ...Object.fromEntries(fields), emails: addresses.length > 1 ? addresses : addresses[0], enabled: active };
}

const line = (account, field, from = null, to = null) => JSON.stringify([account, field, from, to]);

/** Notes what each write changes at the target, a line for each value. A new account goes by its name. */
function watch(target) {
  const [lines, known] = [[], new Set(target.users.keys())];
  const label = (id) => (known.has(id) ? id : target.users.get(id).userName);
  target.fault = ({ method, path }, answer) => {
    if (method === 'GET') return null;
    const [before, count] = [structuredClone({ users: target.users, groups: target.groups }), lines.length];
    const answered = answer();
    for (const [id, user] of target.users) {
      const [was, is] = [before.users.has(id) ? fieldsOf(before.users.get(id)) : {}, fieldsOf(user)];
      for (const field of Object.keys({ ...was, ...is }))
        if (String(was[field]) !== String(is[field])) lines.push(line(label(id), field, was[field], is[field]));
    }
    for (const id of before.users.keys()) if (!target.users.has(id)) lines.push(line(id, 'account', id));
    for (const [id, { name, members }] of target.groups) {
      const had = before.groups.get(id)?.members;
      if (had === undefined) lines.push(line(null, 'new_group', null, name));
      for (const member of members) if (!had?.has(member)) lines.push(line(label(member), 'group', null, name));
      for (const member of had ?? []) if (!members.has(member)) lines.push(line(member, 'group', name));
    }
    if (lines.length === count) lines.push(`${method} ${path} changed nothing`);
    return answered;
  };
  return lines;
}

async function plannedLines({ tenant, connector }) {
  const ids = new Map((await tenant.all('/accounts')).map(({ id, target_id }) => [id, target_id]));
  const lines = (await tenant.all(`/connectors/${connector.id}/plan`)).flatMap(
    ({ account_id, account_name, changes }) =>
      changes.map(({ field, from, to }) =>
        line(field === 'new_group' ? null : (ids.get(account_id) ?? account_name), field, from, to),
      ),
  );
  // Each grant that needs a new group says so, and the group is made once.
  return lines.filter((each, index) => !each.includes('new_group') || lines.indexOf(each) === index).sort();
}

const SEEDS = LONG_RUN ? Array.from({ length: 20 }, (_, index) => index + 1) : [1, 2, 3];

it.each(SEEDS)('writes what the plan lists and nothing else, and nothing while it observes (seed %i)', async (seed) => {
  const target = await new MessyScim().start(stack);
  const company = await MessyCompany.found(embedded.url, target);
  const { tenant } = company;
  for (const [, ...numbers] of script(['join'], seed + 1000, 12)) await company.join(...numbers);
  await company.connect('observe');
  stack.defer(() => tenant.send('DELETE', `/connectors/${company.connector.id}`));
  await company.edit({ delete_on_erasure: seed % 3 === 0 });
  for (const round of [0, 1, 2]) {
    const whileObserving = watch(target);
    for (const [name, ...numbers] of script(STEPS, 10 * seed + round, 25)) await company[name](...numbers);
    if (round === 2) await company.edit({ mapping: target.mapping });
    await company.read();
    if ((seed + round) % 2) await tenant.finished((await tenant.post(`/connectors/${company.connector.id}/adopt`)).id);
    await company.rest();
    const planned = await plannedLines(company);
    expect({ whileObserving, hasWork: planned.length > 0 }).toEqual({ whileObserving: [], hasWork: true });

    const written = watch(target);
    await company.edit({ mode: 'enforce' });
    await company.rest();
    await eventually(() => expect(written.toSorted()).toEqual(planned), 5000);
    expect(await plannedLines(company)).toEqual([]);
    await company.edit({ mode: 'observe' });
  }
});
