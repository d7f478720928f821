import { jest } from '@jest/globals';
import { Deployment, eventually } from '@tenure/platform/testing';
import { embedded, LONG_RUN, postgres, suiteStack } from '../servers';
import { describeSlapd } from '../systems/slapd';
import { MessyCompany, script } from './messy-company';
import { MessyDirectory, MessyGraph, MessyScim } from './messy-targets';

jest.setTimeout(600_000);

const stack = suiteStack();
const STEPS = [
  ...['join', 'leave', 'rest'].flatMap((name) => [name, name, name, name]),
  ...['join', 'inherit', 'changeAddress', 'move', 'suspend', 'comeBack', 'erase'],
  ...['makeByHand', 'renameAccount', 'renameGroup', 'stumble'],
  ...['changeMode', 'changeSettings', 'changeAddressOfTarget', 'replaceConnector', 'read', 'decide'],
];

/** Judges by the target's own state alone, and throws at the first wrong. */
class Judge {
  first = new Map();

  constructor(public company) {}

  async judge() {
    const { company } = this;
    const verified = [];
    for (const person of company.leavers.filter(({ isCovered }) => isCovered))
      if ((await company.tenant.offboarding(person)).status === 'verified') verified.push(person);
    const forgotten = (await company.leftElsewhere(({ enabled }) => enabled)).find((person) =>
      verified.includes(person),
    );
    if (forgotten) throw new Error(`Falsely verified: ${forgotten.number} with an account at an earlier address`);
    for (const [id, account] of await company.target.accounts()) {
      const owner = company.ownerOf(id, account);
      if (!this.first.has(id)) this.first.set(id, account);
      this.judgeWrites(account, this.first.get(id), owner);
      const text = account.text.toLowerCase();
      const mayBeOf = (person) =>
        owner === null
          ? !company.ruled.has(id) && [person.number, ...person.addresses].some((key) => text.includes(key))
          : owner === person;
      const leaver = account.enabled && verified.find(mayBeOf);
      if (leaver) throw new Error(`Falsely verified: ${leaver.number} ${leaver.id} with ${account.text}`);
    }
  }

  judgeWrites(account, first, owner) {
    const isWrong =
      owner === null
        ? account.text !== first.text || account.groups.length !== first.groups.length
        : this.company.othersIn(account, owner).length > 0 ||
          (first.enabled && !account.enabled && !owner.mayBeClosed) ||
          (account.groups.length > first.groups.length && !owner.wasInSales);
    if (isWrong) throw new Error(`Wrongly written: ${JSON.stringify({ owner: owner?.number, first, account })}`);
  }
}

/** Once the connector is left in peace, its step is verified for every ordinary leaver, and after an admin's rulings for all. */
async function expectLeaversVerified(company, judge) {
  const { tenant, target } = company;
  if (company.connector === null) await company.connect('enforce');
  if (company.isAway) await company.changeAddressOfTarget();
  await company.edit({ mode: 'enforce', enabled: true });
  await company.rest();
  // Even a disabled one cannot be read there since they left.
  const stranded = await company.leftElsewhere(() => true);
  const hasStep = (person) =>
    eventually(async () => {
      const { steps } = await tenant.offboarding(person);
      const step = steps.find(({ connector_id }) => connector_id === company.connector.id);
      if (step?.status !== 'verified' && !stranded.includes(person))
        throw new Error(`Not verified: ${person.number} ${JSON.stringify(steps)}`);
    }, 30_000);
  const last = company.people.filter(({ state, isOrdinary }) => state === 'active' && isOrdinary);
  for (const history of [2, 4, 6]) last.push(await company.join(1, history, history));
  await company.rest();
  for (const [index, person] of last.entries()) {
    await company.makeAccount(person, index % 2 ? { employeeNumber: person.number } : { email: person.email }, []);
    await company.become(person, 'deactivated');
  }
  const ordinary = company.leavers.filter(({ isOrdinary }) => isOrdinary);
  for (const person of ordinary) await hasStep(person);
  await judge.judge();
  await company.rest();
  await company.read();
  await company.decide(0, Infinity);
  for (const person of company.leavers.filter(({ state }) => state !== 'erased')) await hasStep(person);
  await judge.judge();
  const open = [...(await target.accounts())].filter(
    ([id, account]) => account.enabled && company.ownerOf(id, account)?.state === 'deactivated',
  );
  expect({ open, enough: ordinary.filter((person) => !stranded.includes(person)).length > 2 }).toEqual({
    open: [],
    enough: true,
  });
}

async function run(url, Target, seed) {
  const company = await MessyCompany.found(url, await new Target().start(stack), await new Target().start(stack));
  const judge = new Judge(company);
  try {
    for (const [, ...numbers] of script(['join'], seed + 1000, 12)) await company.join(...numbers);
    await judge.judge();
    await company.connect('enforce');
    for (const [name, a, b, c] of script(STEPS, seed, 120)) {
      await company[name](a, b, c);
      await judge.judge();
    }
    await expectLeaversVerified(company, judge);
  } finally {
    if (company.connector) await company.tenant.send('DELETE', `/connectors/${company.connector.id}`);
  }
}

const seeds = (...usual) => (LONG_RUN ? Array.from({ length: 20 }, (_, index) => index + 1) : usual);

describe('on a messy target, "verified" is true and no account is written to for someone else', () => {
  it.each(seeds(1, 2))('with SCIM (seed %i)', (seed) => run(embedded.url, MessyScim, seed));
  it.each(seeds(3))('with stale reads (seed %i)', (seed) => run(embedded.url, MessyGraph, seed));
  describeSlapd('with OpenLDAP', () =>
    it.each(seeds(4))('(seed %i)', (seed) => run(embedded.url, MessyDirectory, seed)),
  );
});

/** Runs the built product with one function's body replaced, as it is loaded. */
function weakened(name, body) {
  const hook = `
    import { registerHooks } from 'node:module';
    registerHooks({
      load(url, context, next) {
        const loaded = next(url, context);
        if (!url.includes('/dist/chunk-')) return loaded;
        return { ...loaded, source: String(loaded.source).replace(/^function ${name}\\(.*\\) \\{$/m, '$& ${body};') };
      },
    });`;
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(hook).replaceAll("'", '%27')}` };
  return Deployment.start(stack, { postgres, env });
}

it.each([
  ['an account in doubt is overlooked', 'mayBeTheirs', 'return false', /^Falsely verified/],
  [
    'finding nothing by name passes for a search of the whole target',
    'concludeSearch',
    'bench.attempt.searched_at = at; return { type: "done", doubt: null }',
    /^Falsely verified/,
  ],
  ['nothing speaks against a match', 'doubtsAbout', 'return []', /^Wrongly written/],
])('notices when %s', async (_, name, body, wrong) => {
  const deployment = await weakened(name, body);
  await expect(run(deployment.url, MessyScim, 1).finally(() => deployment.stop())).rejects.toThrow(wrong);
});
