import { ignore, link, primaryOf, unlink } from './decisions';
import { match } from './match';
import { account, adas, ADMIN, AFTER, BEFORE, people, person } from './testing/fixtures';

const everyone = people([person('ada'), person('ben'), person('cy')]);
const matched = (given) => match(account(given), everyone);
const disputed = matched({ name: 'ben@example.com', addresses: ['ada@example.com'] });
const linked = matched({ employeeNumber: 'E-ada' });
const ruledOut = (decided) => decided.ruledOut.map(({ userId }) => userId);

describe('linking', () => {
  it('rules the other candidates out, and says who decided', () => {
    const decided = link(disputed, 'ada', null, ADMIN);
    expect(decided).toMatchObject({
      match: 'linked',
      userId: 'ada',
      matchedBy: 'admin',
      candidates: [],
      decided: ADMIN,
    });
    expect(decided.ruledOut).toEqual([{ ...ADMIN, userId: 'ben' }]);
  });

  it('outlasts keys that all point to someone else', () => {
    const decided = link(unlink(linked, ADMIN), 'ben', null, ADMIN);
    expect(match(decided, everyone)).toBe(decided);
  });

  it('takes back an earlier ruling on that person', () => {
    expect(ruledOut(link(unlink(linked, ADMIN), 'ada', null, ADMIN))).toEqual([]);
  });

  it("keeps what Tenure granted for the account's earlier owner, and for nobody else", () => {
    const doubted = match(adas({ settled: true, granted: ['sales'], employeeNumber: 'E-ben' }), everyone);
    expect(link(doubted, 'ada', null, ADMIN).granted).toEqual(['sales']);
    expect(link(doubted, 'ben', null, ADMIN).granted).toEqual([]);
  });
});

describe('unlinking', () => {
  it.each([
    ['its owner', linked, ['ada']],
    ['every candidate', disputed, ['ada', 'ben']],
  ])('rules out %s, whatever the keys go on saying', (_, before, userIds) => {
    const decided = match(unlink(before, ADMIN), everyone);
    expect(decided).toMatchObject({ match: 'unmatched', userId: null, candidates: [] });
    expect(ruledOut(decided)).toEqual(userIds);
  });

  it('leaves it to an admin to link the account to the next person who has its keys', () => {
    const heir = person('dee', { ids: ['E-ada'] });
    expect(match(unlink(linked, ADMIN), people([heir]))).toMatchObject({ match: 'suggested', userId: null });
  });

  it('ends an ignoring', () => {
    const ignored = ignore(matched({ name: 'printer' }), 'A device.', ADMIN);
    expect(unlink(ignored, ADMIN)).toMatchObject({ match: 'unmatched', details: { note: null } });
  });
});

describe('ignoring', () => {
  it.each([linked, disputed, matched({ name: 'printer' })])(
    'outlasts matching an account that was $match',
    (before) => {
      expect(match(ignore(before, 'Shared.', ADMIN), everyone)).toMatchObject({
        match: 'ignored',
        userId: null,
        details: { note: 'Shared.' },
      });
    },
  );

  it("rules out a doubtful account's candidates", () => {
    expect(ruledOut(ignore(disputed, 'Shared.', ADMIN))).toEqual(['ada', 'ben']);
  });

  it("does not say that a linked account is not its owner's", () => {
    const decided = match(ignore(linked, 'Shared.', ADMIN), everyone);
    expect(decided).toMatchObject({ candidates: [{ userId: 'ada' }], ruledOut: [] });
  });
});

describe('the primary account', () => {
  const namedFrom = { template: '{{email}}', name: 'ada@example.com' };

  it.each([
    ['the last one chosen', { primarySince: AFTER, enabled: false }, { primarySince: BEFORE }],
    ['an enabled one', {}, { enabled: false, name: 'ada@example.com', namedFrom }],
    ['the one with the mapped name', { name: 'Ada@example.com', namedFrom }, { name: 'ada', namedFrom }],
    ['the one with more keys', { reasons: ['employee_number', 'email'] }, {}],
    ['the one with the shorter name', { name: 'ada' }, { name: 'adm-ada' }],
    ['one that exists', {}, { gone: true, primarySince: AFTER }],
  ])('is %s, in either order', (_, better, worse) => {
    const accounts = [adas({ id: 'z-better', ...better }), adas({ id: 'a-worse', ...worse })];
    expect([primaryOf(accounts).id, primaryOf(accounts.toReversed()).id]).toEqual(['z-better', 'z-better']);
  });
});
