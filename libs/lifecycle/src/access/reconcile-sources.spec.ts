import { day, POLICIES, policy, Scenario } from '../testing/scenario';

const SALES = { department: 'Sales' };
const ENGINEERING = { department: 'Engineering' };
const inSales = () => new Scenario().created(SALES);

describe('a mover', () => {
  it('gains at once, loses after the grace period, and keeps what both policies give', () => {
    const person = inSales().moved(ENGINEERING);
    expect(person.actions).toEqual(['provision code', 'schedule_revoke crm', 'skip mail']);
    expect(person.wakeAt).toBe(day(7));
    expect(person.at(day(6.999)).held).toEqual(['code', 'crm', 'mail']);
    expect(person.at(day(7)).actions).toEqual(['revoke crm']);
    expect(person.wakeAt).toBeNull();
  });

  it('keeps the old access when the move is reversed within the grace period', () => {
    const person = inSales().moved(ENGINEERING).at(day(3)).moved(SALES);
    expect(person.actions).toEqual(['cancel_revoke crm', 'schedule_revoke code']);
    expect(person.at(day(7)).held).toEqual(['code', 'crm', 'mail']);
    expect(person.at(day(10)).held).toEqual(['crm', 'mail']);
  });

  it('does not start the grace period again by moving on', () => {
    expect(inSales().moved(ENGINEERING).at(day(5)).moved({ department: 'Finance' }).at(day(7)).held).toEqual([
      'code',
      'ledger',
      'mail',
    ]);
  });

  it('loses access with a grace of 0 at once', () => {
    expect(new Scenario().created({ department: 'Finance' }).moved({ department: null }).actions).toEqual([
      'revoke ledger',
    ]);
  });

  it('has the grace period counted from when the move took effect', () => {
    expect(inSales().hr('mover', day(-5), ENGINEERING).wakeAt).toBe(day(2));
    expect(inSales().hr('mover', day(-8), ENGINEERING).held).toEqual(['code', 'mail']);
  });

  it('has the grace period moved by a correction or a late event', () => {
    const moved = (days) => inSales().hr('mover', day(days), ENGINEERING, { id: 'move' });
    expect(moved(-6).hr('mover', day(-1), ENGINEERING, { replaces: 'move' }).wakeAt).toBe(day(6));
    expect(moved(-6).hr('mover', day(-1), ENGINEERING).hr('mover', day(-4), SALES).wakeAt).toBe(day(6));
    expect(moved(-1).hr('mover', day(-30), ENGINEERING).actions).toEqual(['revoke crm']);
  });

  it('keeps an entitlement that a manual grant also gives, with that source alone', () => {
    const person = inSales().granted('crm');
    expect(person.actions).toEqual(['skip crm']);
    expect(person.moved(ENGINEERING).actions).toEqual(['provision code', 'skip mail']);
    const sources = person.at(day(8)).identity.sources.filter(({ entitlementId }) => entitlementId === 'crm');
    expect(sources.map(({ type }) => type)).toEqual(['manual']);
  });

  it('is snapshotted as they were', () => {
    const { snapshot } = inSales().moved(ENGINEERING).last.events[0].data;
    expect(snapshot.type).toBe('PreMover');
    expect(snapshot.assignments.map(({ entitlement_id, revoke_at }) => [entitlement_id, revoke_at])).toEqual([
      ['crm', null],
      ['mail', null],
    ]);
  });
});

it('provisions once an entitlement that two policies list', () => {
  const person = new Scenario([...POLICIES, policy('more', 'Sales', ['crm'])]).created(SALES);
  expect(person.actions).toEqual(['provision crm', 'provision mail', 'skip crm']);
  expect(person.identity.sources).toHaveLength(3);
});

describe('a policy change', () => {
  const disabled = POLICIES.map((each) => (each.id === 'sales' ? { ...each, status: 'inactive' } : each));

  it('removes access after the grace period, also from holders who move meanwhile', () => {
    const person = inSales().withPolicies(disabled).at(day(3)).moved(ENGINEERING);
    expect(person.at(day(7)).held).toEqual(['code', 'mail']);
  });

  it('counts the grace period from now, whatever the person did long ago', () => {
    const person = new Scenario().hr('joiner', day(-900), ENGINEERING).hr('mover', day(-500), SALES);
    expect(person.withPolicies([policy('sales', 'Engineering', ['crm', 'mail'])]).wakeAt).toBe(day(7));
  });

  it('cancels the removal when it is undone, and records nothing for someone it does not touch', () => {
    expect(inSales().withPolicies(disabled).withPolicies(POLICIES).actions).toEqual([
      'cancel_revoke crm',
      'cancel_revoke mail',
    ]);
    expect(new Scenario().created(ENGINEERING).withPolicies(disabled).last.events).toEqual([]);
  });
});

describe('a leaver', () => {
  it('loses every source at once, grace periods included', () => {
    const person = inSales().granted('vault').moved(ENGINEERING).became('deactivated');
    expect(person.actions).toEqual(['revoke code', 'revoke crm', 'revoke mail', 'revoke vault']);
    expect(person.last.events[0].data.snapshot).toMatchObject({ type: 'PreLeaver', assignments: { length: 4 } });
    expect(person.wakeAt).toBeNull();
  });

  it('returns with birthright access only, unless a snapshot is named', () => {
    const left = () => inSales().granted('vault').granted('code', day(1)).became('deactivated').at(day(2));
    expect(left().became('active').held).toEqual(['crm', 'mail']);
    const person = left();
    expect(person.became('active', person.identity.snapshots[0].id).held).toEqual(['crm', 'mail', 'vault']);
  });

  it('who is heard of only after the rehire still ends what was granted before', () => {
    const person = new Scenario()
      .hr('joiner', day(-9), SALES)
      .granted('vault')
      .at(day(5))
      .hr('joiner', day(4))
      .granted('code');
    expect(person.hr('leaver', day(2)).actions).toEqual(['revoke vault']);
    expect(person.state).toBe('active');
  });

  it('who turns out not to have left gets their manual access back', () => {
    const left = () =>
      new Scenario().hr('joiner', day(-9), SALES).granted('vault').hr('leaver', day(-1), {}, { id: 'out' });
    expect(left().held).toEqual([]);
    expect(left().hr('joiner', day(-1)).held).toEqual(['crm', 'mail', 'vault']);
    expect(left().hr('cancel', null, {}, { replaces: 'out' }).held).toEqual(['crm', 'mail', 'vault']);
    expect(left().hr('joiner', day(-0.5)).held).toEqual(['crm', 'mail']);
  });
});

it('resumes access exactly after a suspension, less what expired meanwhile', () => {
  const person = inSales().granted('vault').granted('code', day(2));
  const lasting = person.identity.sources.filter(({ lapsesAt }) => lapsesAt === null);
  expect(person.became('suspended').actions).toEqual([]);
  expect(person.at(day(3)).became('active').identity.sources).toEqual(lasting);
});
