import { Duties } from '@tenure/rules';
import { day, POLICIES, policy, Scenario } from '../testing/scenario';

const seller = () => new Scenario().created({ department: 'Sales' });
const typesOf = ({ last }) => last.events.map(({ type }) => type);
const sourcesOf = ({ identity }, id) => identity.sources.filter((s) => s.entitlementId === id).map(({ type }) => type);

function during(operationId, scenario, act) {
  scenario.operationId = operationId;
  act(scenario);
  scenario.operationId = null;
  return scenario;
}

function forbidding(first_entitlement_id, second_entitlement_id, policies = POLICIES) {
  const scenario = new Scenario(policies);
  scenario.rules = { duties: new Duties([{ id: 'rule', name: 'Apart', first_entitlement_id, second_entitlement_id }]) };
  return scenario;
}

describe('adopting', () => {
  it('gives a source only to what has none, in one event that changes access alone', () => {
    const person = seller().adopted('crm', 'vault', 'vault', 'code', 'deleted meanwhile');
    expect(person.actions).toEqual(['provision code', 'provision vault']);
    expect(person.last.events).toMatchObject([{ type: 'identity.access-adopted', data: { accessOnly: true } }]);
    expect(person.last.outcome.adopted).toBe(2);
    expect(person.identity.sources.at(-1)).toMatchObject({ type: 'adopted', originId: 'directory', lapsesAt: null });
    expect(typesOf(person.adopted('vault'))).toEqual([]);
  });

  it('leaves a grace period to run out', () => {
    const person = seller().moved({ department: 'Engineering' }).adopted('crm');
    expect(person.at(day(8)).held).toEqual(['code', 'mail']);
  });

  it('reaches the suspended, and neither leavers, the erased nor those who have yet to start', () => {
    expect(seller().became('suspended').adopted('vault').became('active').held).toContain('vault');
    const leaver = seller().became('deactivated');
    expect(typesOf(leaver.adopted('vault'))).toEqual([]);
    leaver.as({ type: 'archive', reason: null }).as({ type: 'erase' });
    expect(typesOf(leaver.adopted('vault'))).toEqual([]);
    expect(typesOf(leaver.as({ type: 'unadopt', entitlementIds: ['vault'] }))).toEqual([]);
    expect(typesOf(new Scenario().hr('joiner', day(5), { department: 'Sales' }).adopted('vault'))).toEqual([]);
  });

  it('gives a change to the rules that is still on its way an event of its own', () => {
    const person = seller();
    person.policies = [...POLICIES, policy('more', 'Sales', ['code'])];
    expect(typesOf(person.adopted('code', 'vault'))).toEqual(['identity.reevaluated', 'identity.access-adopted']);
    expect(sourcesOf(person, 'code')).toEqual(['birthright']);
  });
});

describe('adopted access', () => {
  it('outlasts a move, and ends with a leaver for good', () => {
    const person = seller().adopted('vault').moved({ department: 'Finance' }).at(day(30));
    expect(person.held).toEqual(['ledger', 'vault']);
    expect(person.became('deactivated').held).toEqual([]);
    expect(person.at(day(31)).became('active').held).toEqual(['ledger']);
  });

  it('is revoked by its id or by a review, and leaves no exclusion', () => {
    const person = seller().adopted('vault', 'code');
    person.as({ type: 'revoke', assignmentId: person.identity.sources.at(-1).id });
    person.as({ type: 'withdraw', entitlementId: 'vault', reason: 'Reviewed' });
    expect(typesOf(person)).toEqual(['identity.access-revoked']);
    expect({ held: person.held, links: person.identity.links }).toEqual({ held: ['crm', 'mail'], links: [] });
  });
});

describe('a conflict of duties with adopted access', () => {
  it('takes neither side at the adoption, a re-evaluation or a move', () => {
    const person = forbidding('code', 'vault').created({ department: 'Sales' }).adopted('code', 'vault');
    person.withPolicies([...POLICIES, policy('more', 'Sales', ['ledger'])]).moved({ title: 'Lead' });
    expect(person.held).toEqual(['code', 'crm', 'ledger', 'mail', 'vault']);
  });

  it('does not take what passes from one policy to another without a grace period', () => {
    const policies = [policy('a', 'Sales', ['crm'], 0), policy('b', 'Support', ['crm'], 0)];
    const person = forbidding('crm', 'vault', policies).created({ department: 'Sales' }).adopted('vault');
    expect(person.moved({ department: 'Support' }).held).toEqual(['crm', 'vault']);
  });

  it('withholds new access, until the adopted side goes', () => {
    const person = forbidding('code', 'vault').created({ department: 'Sales' }).adopted('vault');
    expect(person.moved({ department: 'Engineering' }).held).not.toContain('code');
    expect(person.as({ type: 'unadopt', entitlementIds: ['vault'] }).held).toContain('code');
  });

  it('does not let in a grant that was withheld', () => {
    const person = forbidding('crm', 'mail').created({ department: 'Sales' }).adopted('mail');
    expect(sourcesOf(person, 'mail')).toEqual(['adopted']);
    expect(person.as({ type: 'unadopt', entitlementIds: ['mail'] }).held).toEqual(['crm']);
  });

  it('returns whole when a leaver turns out not to have happened', () => {
    const person = forbidding('crm', 'vault').hr('joiner', day(-9), { department: 'Sales' }).adopted('vault');
    person.at(day(2)).hr('leaver', day(1), {}, { id: 'mistake' });
    expect(person.held).toEqual([]);
    expect(person.hr('cancel', null, {}, { replaces: 'mistake' }).held).toEqual(['crm', 'mail', 'vault']);
  });
});

describe('taking an adoption back', () => {
  it('removes only what that operation adopted', () => {
    const person = during('first', seller(), (each) => each.adopted('vault', 'ledger'));
    during('second', person, (each) => each.adopted('vault', 'code')).granted('ledger');
    person.as({ type: 'undo', operationId: 'first' });
    expect(person.last.events).toMatchObject([{ type: 'identity.adoption-undone', data: { accessOnly: true } }]);
    expect(person.actions).toEqual(['revoke vault']);
    expect({ code: sourcesOf(person, 'code'), ledger: sourcesOf(person, 'ledger') }).toEqual({
      code: ['adopted'],
      ledger: ['manual'],
    });
    expect(typesOf(person.as({ type: 'undo', operationId: 'first' }))).toEqual([]);
  });

  it('reaches what a leaver has had set aside', () => {
    const person = new Scenario().hr('joiner', day(-9), { department: 'Sales' }).granted('code');
    during('first', person, (each) => each.adopted('vault'));
    person.at(day(2)).hr('leaver', day(1), {}, { id: 'mistake' }).as({ type: 'undo', operationId: 'first' });
    expect(person.hr('cancel', null, {}, { replaces: 'mistake' }).held).toEqual(['code', 'crm', 'mail']);
  });
});
