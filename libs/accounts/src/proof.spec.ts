import fc from 'fast-check';
import { MODES } from './plan';
import { proof } from './proof';
import { account, adas, ADMIN, AFTER, BEFORE, LEFT } from './testing/fixtures';

const WORD = { ...ADMIN, evidence: 'attested' };

/** An account of Ada's that was read as disabled after she left. */
const closed = (more = {}) => adas({ enabled: false, readAt: AFTER, lost: false, ...more });
const strangers = (more = {}) => account({ name: 'other', readAt: AFTER, lost: false, ...more });
const doubtful = (more = {}) =>
  strangers({ match: 'suggested', candidates: [{ userId: 'ada', reasons: ['email'] }], ...more });

/** Ada has left, the connector has done its work, and the target has been searched since. */
const given = (accounts, more = {}) =>
  proof({
    userId: 'ada',
    leftAt: LEFT,
    mode: 'enforce',
    deletedAt: null,
    work: 'done',
    searchedAt: AFTER,
    notSearched: null,
    accounts,
    managed: new Set(['sales']),
    word: null,
    ...more,
  });

it.each([
  ['every account was read as disabled', [closed(), closed({ name: 'adm' })], 'read_back'],
  ['the account is gone', [closed({ gone: true, enabled: true, groupIds: ['sales'] })], 'read_back'],
  ['the account is only in a group that Tenure does not manage', [closed({ groupIds: ['chess'] })], 'read_back'],
  ['the search found nothing', [], 'searched'],
  ['the only account that may be theirs is disabled', [doubtful({ enabled: false })], 'searched'],
  ["an enabled account is someone else's", [strangers({ match: 'linked', userId: 'ben' })], 'searched'],
  [
    'an admin ruled that an enabled account is not theirs',
    [closed(), strangers({ ruledOut: [{ ...ADMIN, userId: 'ada' }] })],
    'attested',
  ],
])('is verified when %s', (_, accounts, evidence) => {
  expect(given(accounts)).toMatchObject({ status: 'verified', evidence, reason: null });
});

it.each([
  ['the work waits', [closed()], { work: 'waiting' }, 'pending'],
  ['the work is parked', [closed()], { work: 'parked' }, 'failed'],
  ['an account was last read before they left', [closed(), closed({ readAt: BEFORE })], {}, 'pending'],
  ['an account was only ever listed', [closed({ readAt: null })], {}, 'pending'],
])('is not verified, by any word, while %s', (_, accounts, more, status) => {
  for (const word of [null, WORD]) expect(given(accounts, { ...more, word })).toMatchObject({ status, evidence: null });
});

it.each([
  ['a second account is enabled', [closed(), closed({ enabled: true })], {}, 'failed'],
  ['an account is in a managed group', [closed({ groupIds: ['sales'] })], {}, 'failed'],
  [
    'an account is in a group whose entitlement was deleted since',
    [closed({ groupIds: ['pay'], leftIn: ['pay'] })],
    {},
    'failed',
  ],
  [
    'an account is enabled and the connector only observes',
    [closed({ enabled: true })],
    { mode: 'observe' },
    'unconfirmed',
  ],
  ['an enabled account may be theirs', [closed(), doubtful()], {}, 'unconfirmed'],
  ['an enabled account that was theirs is ignored', [doubtful({ match: 'ignored' })], {}, 'unconfirmed'],
])('is contradicted, whatever anyone says, when %s', (_, accounts, more, status) => {
  for (const word of [null, WORD])
    expect(given(accounts, { ...more, word })).toMatchObject({
      status,
      contradicted: true,
      reason: expect.any(String),
    });
});

describe.each([
  ['the target was never searched', [closed()], { searchedAt: null }, /not been searched/],
  ['the last search came before they left', [], { searchedAt: BEFORE }, /not been searched/],
  ['the search failed', [], { searchedAt: null, notSearched: 'Page 2 failed.' }, /Page 2/],
  ['membership is unknown', [closed({ groupIds: null })], {}, /groups/],
  ['disabling does not keep them out', [closed({ caveat: 'Disable it in AD.' })], {}, /in AD/],
  ['the connector was deleted with its work waiting', [], { deletedAt: AFTER, work: 'waiting' }, /deleted/],
  ['the connector was deleted with its work parked', [], { deletedAt: AFTER, work: 'parked' }, /deleted/],
  ['an enabled account was left at an earlier address', [closed({ enabled: true, lost: true })], {}, /address/],
  ['a doubtful account was left at an earlier address', [doubtful({ lost: true })], {}, /address/],
])('when %s', (_, accounts, more, reason) => {
  it('is unconfirmed, with the reason', () => {
    expect(given(accounts, more)).toMatchObject({
      status: 'unconfirmed',
      evidence: null,
      reason: expect.stringMatching(reason),
    });
  });

  // Nothing tells whether a report came before or after a change of address.
  const words = accounts.some(({ lost }) => lost) ? ['attested'] : ['attested', 'reported'];

  it.each(words)('shows a word as %s, and never as a read-back', (evidence) => {
    const word = { ...ADMIN, evidence };
    expect(given(accounts, { ...more, word })).toMatchObject({ status: 'verified', evidence, confirmed: ADMIN });
  });
});

it.each([
  ['a report, and the connector is then deleted', 'reported', BEFORE, { deletedAt: AFTER }],
  ['a report, and the address changes', 'reported', BEFORE, {}],
  ['an attestation from before it was seen', 'attested', AFTER, { deletedAt: AFTER }],
])('stays unconfirmed beside an enabled account after %s', (_, evidence, observedAt, more) => {
  const word = { ...ADMIN, at: LEFT, evidence };
  expect(given([closed({ enabled: true, lost: true, observedAt })], { ...more, word }).status).toBe('unconfirmed');
});

describe('for any facts', () => {
  const times = fc.constantFrom(null, BEFORE, AFTER, AFTER, AFTER);
  const seldom = fc.constantFrom(false, false, false, true);
  const state = fc.record({
    enabled: seldom,
    gone: seldom,
    lost: seldom,
    readAt: times,
    groupIds: fc.constantFrom(null, [], [], ['chess'], ['sales']),
  });
  const accounts = fc.array(
    fc.tuple(fc.constantFrom(closed, doubtful, strangers), state).map(([kind, more]) => kind(more)),
    { maxLength: 3 },
  );
  const facts = fc.record({
    mode: fc.constantFrom(...MODES),
    deletedAt: fc.constantFrom(null, null, null, AFTER),
    work: fc.constantFrom('done', 'done', 'waiting', 'parked'),
    searchedAt: times,
    word: fc.constantFrom(null, WORD),
  });
  const always = (check) => fc.assert(fc.property(accounts, facts, check), { seed: 15, numRuns: 1000 });

  it('is never verified beside an enabled account that is or may be theirs', () =>
    always((all, more) => {
      for (const open of [closed({ enabled: true }), doubtful()])
        expect(given([...all, open], more).status).not.toBe('verified');
    }));

  it("claims a reading only if the contract's rule holds", () => {
    let claims = 0;
    always((all, more) => {
      if (!['read_back', 'searched'].includes(given(all, more).evidence)) return;
      claims++;
      expect(more).toMatchObject({ searchedAt: AFTER, work: 'done' });
      for (const each of all.filter(({ gone, match }) => !gone && match !== 'unmatched')) {
        expect(each.enabled).toBe(false);
        if (each.userId !== 'ada') continue;
        expect(each.readAt).toBe(AFTER);
        expect([[], ['chess']]).toContainEqual(each.groupIds);
      }
    });
    expect(claims).toBeGreaterThan(50);
  });

  it('does not become verified by deleting the connector', () =>
    always((all, more) => {
      const word = more.word && { ...ADMIN, at: LEFT, evidence: 'reported' };
      const before = { ...more, deletedAt: null, word };
      if (given(all, before).status === 'verified') return;
      const lost = all.map((each) => ({ ...each, lost: true }));
      expect(given(lost, { ...before, deletedAt: AFTER }).status).not.toBe('verified');
    }));
});
