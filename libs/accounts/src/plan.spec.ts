import fc from 'fast-check';
import { ACTIONS, isAllowed, MODES, plan } from './plan';
import { adas, BEFORE, target, wanted } from './testing/fixtures';

const LEFT = wanted([], { standing: 'left' });
const STANDINGS = ['pending', 'active', 'suspended', 'left'];

/** An account that has had `sales` from Tenure. */
const served = (more = {}) =>
  adas({ name: 'ada', provisioned: true, primarySince: BEFORE, groupIds: ['sales'], granted: ['sales'], ...more });

const situationOf = (wants, accounts, more = {}) => ({
  wanted: wants,
  accounts,
  inDoubt: false,
  grantedIds: [],
  fixing: [],
  mayBeStale: false,
  ...more,
});

/** Each write as "action account group". */
function planned(wants, accounts, { at = target(), ...more } = {}) {
  return plan(situationOf(wants, accounts, more), at).map(({ action, account, grant, groupId }) =>
    [action, account?.id, grant?.entitlementId ?? groupId].filter(Boolean).join(' '),
  );
}

describe('someone who is active', () => {
  it('gets an account with their access, also where theirs is gone', () => {
    expect(planned(wanted(['sales']), [])).toEqual(['create', 'grant sales']);
    expect(planned(wanted(['sales']), [served({ gone: true })])).toEqual(['create', 'grant sales']);
  });

  it('gets none without access, nor while an account may be theirs', () => {
    expect(planned(wanted(), [])).toEqual([]);
    expect(planned(wanted(['sales']), [], { inDoubt: true })).toEqual([]);
  });

  it('needs no write when all is as it should be', () => {
    expect(planned(wanted(['sales']), [served()])).toEqual([]);
  });

  it('keeps an account as it is to which Tenure never gave anything', () => {
    expect(planned(wanted([], { values: { title: 'Chief' } }), [adas({ groupIds: ['sales', 'pay'] })])).toEqual([]);
  });

  it('loses what Tenure gave before they get anything new, and keeps what was given by hand', () => {
    expect(planned(wanted(['pay']), [served({ groupIds: ['sales', 'chess'] })])).toEqual([
      'revoke ada sales',
      'grant ada pay',
    ]);
    expect(planned(wanted(['sales']), [served({ groupIds: ['sales', 'pay'] })])).toEqual([]);
  });

  it('gets the mapping and the grants on the primary account alone', () => {
    const wants = wanted(['sales', 'pay'], { values: { title: 'Chief' } });
    expect(planned(wants, [served(), adas({ name: 'adm' })])).toEqual(['grant ada pay', 'update ada']);
  });

  it('has a second account disabled and emptied with the primary one', () => {
    expect(planned(wanted(), [served(), adas({ name: 'adm', groupIds: ['pay', 'chess'] })])).toEqual([
      'disable adm',
      'disable ada',
      'revoke adm pay',
      'revoke ada sales',
    ]);
  });

  it('keeps an adopted membership on the account that had it, until they lose it', () => {
    const accounts = [served(), adas({ name: 'adm', groupIds: ['pay'], adopted: ['pay'] })];
    expect(planned(wanted(['sales'], { adoptedIds: ['pay'] }), accounts)).toEqual([]);
    expect(planned(wanted(['sales']), accounts)).toEqual(['revoke adm pay']);
  });

  it.each([
    ['suspension', ['enable adm', 'enable ada']],
    ['leaving', ['enable ada']],
  ])('after a %s gets back: %j', (closedFor, writes) => {
    const closed = { enabled: false, disabledByTenure: true, closedFor };
    expect(planned(wanted(['sales']), [served(closed), adas({ name: 'adm', ...closed })])).toEqual(writes);
  });

  it('does not get back a second account that someone else disabled', () => {
    expect(planned(wanted(['sales']), [served(), adas({ name: 'adm', enabled: false })])).toEqual([]);
  });
});

it('makes an account ahead of a start date, disabled', () => {
  const ahead = wanted([], { standing: 'pending', knownHere: true });
  expect(plan(situationOf(ahead, []), target())).toEqual([{ action: 'create', account: null, enabled: false }]);
});

it('disables every account of someone who is suspended, and takes no group', () => {
  const accounts = [served(), adas({ name: 'adm', groupIds: ['pay'] })];
  expect(planned(wanted(['sales'], { standing: 'suspended' }), accounts)).toEqual(['disable adm', 'disable ada']);
});

describe('a leaver', () => {
  const closed = { name: 'ada', enabled: false };

  it('has every account disabled and taken out of the managed groups, whoever gave them', () => {
    expect(
      planned(LEFT, [
        adas({ name: 'ada', groupIds: ['sales', 'chess'] }),
        adas({ name: 'adm-ada', groupIds: ['pay'] }),
      ]),
    ).toEqual(['disable adm-ada', 'disable ada', 'revoke adm-ada pay', 'revoke ada sales']);
  });

  it('needs no write for an account that is disabled and empty', () => {
    expect(planned(LEFT, [adas(closed)])).toEqual([]);
  });

  it.each([{ misreadsState: true }, { lag: 10_000 }, { endsSessions: true }])(
    'is disabled once, whatever was read, at a target with %j',
    (abilities) => {
      expect(planned(LEFT, [adas(closed)], { at: target(abilities) })).toEqual(['disable ada']);
      expect(planned(LEFT, [adas({ ...closed, closedFor: 'leaving' })], { at: target(abilities) })).toEqual([]);
    },
  );

  it('is disabled for good where the account was only paused', () => {
    expect(planned(LEFT, [adas({ ...closed, paused: true, closedFor: 'suspension' })])).toEqual(['disable ada']);
  });

  it('has removals sent where membership is unknown or may be stale', () => {
    expect(planned(LEFT, [served({ ...closed, groupIds: null })])).toEqual(['revoke ada sales']);
    expect(planned(LEFT, [served({ ...closed, groupIds: [] })], { mayBeStale: true })).toEqual(['revoke ada sales']);
  });

  it('still leaves a group whose entitlement was deleted after they left', () => {
    expect(planned(LEFT, [adas({ ...closed, groupIds: ['chess'], leftIn: ['chess'] })])).toEqual(['revoke ada chess']);
  });

  it('loses, on erasure, the account that stood for their access, unless the connector keeps it', () => {
    const erased = { ...LEFT, erased: true, knownHere: true };
    const accounts = [served({ ...closed, groupIds: [] }), adas({ name: 'adm', enabled: false })];
    expect(planned(erased, accounts)).toEqual(['delete ada']);
    expect(planned(erased, accounts, { at: target({}, { deletesOnErasure: false }) })).toEqual([]);
  });
});

it('allows nothing in observe, only disables and removals for leavers and the suspended in offboard, and all in enforce', () => {
  const allowed = (mode) =>
    STANDINGS.flatMap((standing) =>
      ACTIONS.filter((action) => isAllowed(mode, standing, { action })).map((action) => `${standing} ${action}`),
    );
  const [observe, offboard, enforce] = MODES.map(allowed);
  expect(observe).toEqual([]);
  expect(offboard).toEqual(['suspended disable', 'suspended revoke', 'left disable', 'left revoke']);
  expect(enforce).toHaveLength(STANDINGS.length * ACTIONS.length);
});

describe('for any accounts', () => {
  const managed = fc.subarray(['sales', 'pay']);
  const accounts = fc
    .array(
      fc.record({
        enabled: fc.boolean(),
        gone: fc.boolean(),
        provisioned: fc.boolean(),
        disabledByTenure: fc.boolean(),
        closedFor: fc.constantFrom(null, 'no_access', 'suspension', 'leaving'),
        groupIds: fc.subarray(['sales', 'pay', 'chess']),
        granted: managed,
        adopted: managed,
      }),
      { maxLength: 3 },
    )
    .map((all) => all.map((each, n) => adas({ name: `u${n}`, ...each })));
  const always = (check) => fc.assert(fc.property(accounts, managed, check), { seed: 15, numRuns: 500 });

  it("closes each of a leaver's that exists, and writes nothing else", () =>
    always((all) => {
      const needed = all
        .filter(({ gone }) => !gone)
        .flatMap(({ id, enabled, groupIds }) => [
          ...(enabled ? [`disable ${id}`] : []),
          ...groupIds.filter((group) => group !== 'chess').map((group) => `revoke ${id} ${group}`),
        ]);
      expect(planned(LEFT, all).sort()).toEqual(needed.sort());
    }));

  it('takes nothing that an active person holds, and creates no twin', () =>
    always((all, held) => {
      fc.pre(held.length > 0);
      const writes = plan(situationOf(wanted(held), all), target());
      expect(writes.filter(({ action, groupId }) => action === 'disable' || held.includes(groupId))).toEqual([]);
      expect(writes.some(({ action }) => action === 'create')).toBe(all.every(({ gone }) => gone));
    }));

  it('does not depend on their order', () =>
    always((all, held) => {
      expect(planned(wanted(held), all.toReversed()).sort()).toEqual(planned(wanted(held), all).sort());
    }));
});
