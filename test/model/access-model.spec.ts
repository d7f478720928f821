import fc from 'fast-check';
import { accessFromCommands, eventually, Tenant } from '@tenure/platform/testing';
import { onEitherBus } from '../servers';
import { NaiveModel } from './naive-model';

const DEPARTMENTS = ['Sales', 'Finance', 'Support'];
const NAMES = ['crm/a', 'crm/b', 'wiki/a', 'wiki/b', 'mail/a', 'pay/a'];
const SEPARATED = ['crm/b', 'pay/a'];
const pick = (items, number) => items[number % items.length];
const some = (bits) => NAMES.filter((_, index) => index === bits % 6 || (bits >> (index + 3)) % 4 === 0);
const nameOf = (source) => source.split(' ')[0];

/** Each takes three random numbers, and changes the product and the model alike. None waits for an operation. */
function stepsOn(tenant, model, separated) {
  const employed = (number) =>
    pick(
      model.people.filter(({ state }) => state !== 'deactivated'),
      number,
    );
  const toggle = (set, item) => set.delete(item) || set.add(item);
  /** Null for a conflict of duties. */
  const unlessSeparated = async (path, body) => {
    const response = await tenant.call('POST', path, body);
    if (separated && response.body.code === 'sod_conflict') return null;
    expect(response).toMatchObject({ status: 201 });
    return response.body;
  };
  const reparent = async (path, field, node, parent) => {
    const { status } = await tenant.call('PUT', `${path}/${node.id}`, { [field]: parent?.id ?? null });
    expect(status).toBe(model.lineage(parent).includes(node) ? 409 : 200);
    if (status === 200) node.parent = parent;
  };
  return {
    async join(a) {
      const department = pick(DEPARTMENTS, a);
      const { id } = await tenant.user({ department });
      model.people.push({ id, department, state: 'active', groups: new Set(), roles: new Set(), manual: new Map() });
    },
    async move(a, b) {
      const person = pick(model.people, a);
      await tenant.move(person, { department: (person.department = pick(DEPARTMENTS, b)) });
    },
    async become(a, b) {
      const person = pick(model.people.slice(1), a);
      const ways = {
        active: ['suspended', 'deactivated'],
        suspended: ['active', 'deactivated'],
        deactivated: ['active'],
      };
      await tenant.become(person, (person.state = pick(ways[person.state], b)));
      if (person.state === 'deactivated')
        for (const given of [person.groups, person.roles, person.manual]) given.clear();
    },
    async grant(a, b) {
      const [person, name] = [employed(a), pick(NAMES, b)];
      if (person.manual.has(name)) {
        await tenant.send('DELETE', `/governance/assignments/${person.manual.get(name)}`);
        person.manual.delete(name);
      } else {
        const body = { entitlement_id: await tenant.entitlement(name), target_type: 'user', target_id: person.id };
        const made = await unlessSeparated('/governance/assignments', body);
        if (made) person.manual.set(name, made.id);
      }
    },
    async member(a, b) {
      const [person, group] = [employed(a), pick(model.groups, b)];
      await (person.groups.has(group)
        ? tenant.send('DELETE', `/groups/${group.id}/members/${person.id}`)
        : tenant.join(group, [person]));
      toggle(person.groups, group);
    },
    async assign(a, b) {
      const [person, role] = [employed(a), pick(model.roles, b)];
      const path = `/governance/roles/${role.id}/assignments/${person.id}`;
      if (await (person.roles.has(role) ? tenant.send('DELETE', path) : unlessSeparated(path)))
        toggle(person.roles, role);
    },
    async policy(a, b, c) {
      const policy = pick(model.policies, a);
      const role = pick([null, ...model.roles], c);
      Object.assign(policy, { department: pick(DEPARTMENTS, b), entitlements: some(c), first: b % 5 === 0, role });
      await tenant.send('PUT', `/governance/birthright-policies/${policy.id}`, {
        conditions: { department: policy.department },
        entitlement_ids: await tenant.entitlementIds(policy.entitlements),
        role_ids: role ? [role.id] : [],
        evaluation_mode: policy.first ? 'first_match' : 'all_match',
      });
    },
    async switchPolicy(a) {
      const policy = pick(model.policies, a);
      policy.active = !policy.active;
      await tenant.post(`/governance/birthright-policies/${policy.id}/${policy.active ? 'enable' : 'disable'}`);
    },
    async groupEntitlement(a, b) {
      const [group, name] = [pick(model.groups, a), pick(NAMES, b)];
      const body = { entitlement_id: await tenant.entitlement(name), target_type: 'group', target_id: group.id };
      const [given] = await tenant.all(`/governance/assignments?${new URLSearchParams(body)}`);
      await (given
        ? tenant.send('DELETE', `/governance/assignments/${given.id}`)
        : tenant.post('/governance/assignments', body));
      group.entitlements = NAMES.filter((each) => group.entitlements.includes(each) !== (each === name));
    },
    async role(a, b, c) {
      const role = Object.assign(pick(model.roles, a), {
        entitlements: some(b),
        department: pick([null, null, ...DEPARTMENTS], c),
      });
      await tenant.send('PUT', `/governance/roles/${role.id}`, {
        entitlement_ids: await tenant.entitlementIds(role.entitlements),
        criteria: role.department && { department: role.department },
      });
    },
    groupParent: (a, b) => reparent('/groups', 'parent_id', pick(model.groups, a), pick([null, ...model.groups], b)),
    roleParent: (a, b) =>
      reparent('/governance/roles', 'parent_role_id', pick(model.roles, a), pick([null, ...model.roles], b)),
  };
}

async function expectAgreement(tenant, model, separated) {
  await eventually(async () => expect(await tenant.total('/operations?status=running')).toBe(0));
  const working = new Map();
  for (const person of model.people) {
    const { state, entitlements } = await tenant.access(person);
    const held = entitlements.map(({ entitlement_name }) => entitlement_name);
    // Which side of a conflict stays depends on which came first. Either will do, but never both and never neither.
    const wanted = model.sourcesOf(person);
    const conflicts = separated && SEPARATED.every((name) => wanted.map(nameOf).includes(name));
    const withheld = conflicts && SEPARATED[held.includes(SEPARATED[0]) ? 1 : 0];
    const sources = entitlements.flatMap((each) =>
      each.sources.map(({ type, id }) => `${each.entitlement_name} ${type} ${id}`),
    );
    expect([state, sources.sort()]).toEqual([person.state, wanted.filter((source) => nameOf(source) !== withheld)]);
    working.set(person.id, state === 'active' ? held : []);
  }
  await eventually(async () => {
    const commanded = accessFromCommands(await tenant.commands());
    expect(new Map([...working.keys()].map((id) => [id, commanded.get(id) ?? []]))).toEqual(working);
  });
}

onEitherBus('random mixes of changes', ({ shared, brokers }) => {
  it.each(
    brokers
      ? [[3, true]]
      : [
          [1, false],
          [2, true],
        ],
  )('agree with a naive recomputation (run %i, with an SoD rule: %s)', async (seed, separated) => {
    const [tenant, model] = [await Tenant.provision(shared.url), new NaiveModel()];
    await tenant.configure({ brake_enabled: false });
    if (separated) await tenant.separate(...SEPARATED);
    const steps = stepsOn(tenant, model, separated);
    for (const [priority, department] of [...DEPARTMENTS, 'Sales'].entries()) {
      const [name, entitlements] = [`No. ${priority}`, [NAMES[priority]]];
      const { id } = await tenant.policy(name, { department }, entitlements, { priority, grace_period_days: 0 });
      model.policies.push({ id, department, entitlements, active: true });
      model.groups.push({ id: (await tenant.group(name)).id, entitlements: [] });
      model.roles.push({ id: (await tenant.role(name, [])).id, entitlements: [] });
      await steps.join(priority);
    }
    const number = fc.noBias(fc.nat(9999));
    const script = fc.sample(fc.tuple(fc.noBias(fc.constantFrom(...Object.keys(steps))), number, number, number), {
      seed,
      numRuns: 150,
    });
    for (const [index, [name, ...numbers]] of script.entries()) {
      await steps[name](...numbers);
      if (index % 10 === 9) await expectAgreement(tenant, model, separated);
    }
  });
});
