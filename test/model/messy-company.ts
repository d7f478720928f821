import fc from 'fast-check';
import { eventually, Tenant } from '@tenure/platform/testing';

const FIRST_NAMES = ['Ada', 'Ben', 'Cleo', 'Dev', 'Eli', 'Fay', 'Gus'];
const LAST_NAMES = ['Arden', 'Brook', 'Cole', 'Dunn', 'East', 'Frost', 'Grey', 'Holt', 'Ives', 'Judd', 'Kerr'];
const GROUPS = [[], ['Ledger'], ['Vault'], ['app/use'], ['Ledger', 'app/use']];

export const pick = (items, number) => items[number % items.length];

/** The accounts that a person may have had for years. A `stranger` one is somebody else's, and only looks like theirs. */
const HISTORIES = [
  () => [],
  () => [],
  ({ email }) => [{ email }],
  ({ email, number }) => [{ email: email.toUpperCase(), employeeNumber: number }],
  ({ number }) => [{ employeeNumber: number, displayName: 'Unlike Anyone' }],
  ({ email }) => [{ login: email.toUpperCase() }],
  ({ email, number }) => [{ email }, { employeeNumber: number, displayName: 'Second Account' }],
  ({ number }) => [{ employeeNumber: number, enabled: false }],
  ({ email }, other) => [{ stranger: true, email, employeeNumber: other }],
  ({ email }, other) => [{ stranger: true, login: email, employeeNumber: other }],
  ({ email }) => [{ stranger: true, email, enabled: false }],
  ({ number }) => [{ stranger: true }, { employeeNumber: number }],
];

/** A seeded list of steps, each with three random numbers. */
export function script(names, seed, length) {
  const number = fc.noBias(fc.nat(9999));
  return fc.sample(fc.tuple(fc.noBias(fc.constantFrom(...names)), number, number, number), { seed, numRuns: length });
}

/**
 * A made-up company with a messy target. It knows whose each account really is, which Tenure has to work out. No step
 * waits for Tenure's work, but for `rest`.
 */
export class MessyCompany {
  people = [];
  /** By the target's id: the real owner, or null for a stranger. */
  owners = new Map();
  /** The target's ids of the accounts on which an admin has ruled. */
  ruled = new Set();
  connector = null;
  isAway = false;
  serial = 0;

  static async found(url, target, elsewhere) {
    const company = Object.assign(new MessyCompany(), { target, elsewhere, tenant: await Tenant.provision(url) });
    await company.tenant.configure({ brake_enabled: false });
    await company.tenant.policy('Sales', { department: 'Sales' }, ['app/use'], { grace_period_days: 0 });
    for (const login of ['backup', 'printer'])
      company.owners.set(await target.make({ login, groups: ['Vault', 'app/use'] }), null);
    return company;
  }

  among(number, ...states) {
    return pick(
      this.people.filter(({ state }) => states.includes(state)),
      number,
    );
  }

  get leavers() {
    return this.people.filter(({ state }) => state === 'deactivated' || state === 'erased');
  }

  /** Those for whom the connector has left such an account in the other system. */
  async leftElsewhere(isSuch) {
    const open = [...(await this.elsewhere.accounts()).values()].filter(isSuch);
    return this.people.filter(({ name }) => open.some(({ text }) => text.includes(name)));
  }

  async makeAccount(person, { stranger = false, ...details }, groups) {
    const login = `u${++this.serial}z`;
    this.owners.set(
      await this.target.make({ login, displayName: person.name, groups, ...details }),
      stranger ? null : person,
    );
    if (stranger) person.isOrdinary = false;
  }

  /** Those that Tenure creates carry their owner's name, which no two people share. */
  ownerOf(id, { text }) {
    if (!this.owners.has(id)) this.owners.set(id, this.people.find(({ name }) => text.includes(name)) ?? null);
    return this.owners.get(id);
  }

  /** The other people whose employee numbers or names the account carries. */
  othersIn({ text }, owner) {
    return this.people.filter(
      (person) => person !== owner && (text.includes(person.number) || text.includes(person.name)),
    );
  }

  async hire(department, history, groups, email = `mail${++this.serial}x@example.com`) {
    const count = this.people.length;
    const person = {
      number: `e${1000 + count}x`,
      name: `${pick(FIRST_NAMES, count)} ${pick(LAST_NAMES, count)}`,
      email,
      addresses: [email],
      department,
      state: 'active',
      isOrdinary: true,
      wasInSales: department === 'Sales',
    };
    this.people.push(person);
    for (const account of history(person, `e${9000 + count}x`)) await this.makeAccount(person, account, groups);
    const details = { external_id: person.number, email, display_name: person.name };
    return Object.assign(person, { id: (await this.tenant.user({ department }, details)).id });
  }

  async become(person, state) {
    if (person === undefined) return;
    Object.assign(person, { state, mayBeClosed: true, isCovered: this.connector !== null });
    await this.tenant.become(person, state);
  }

  async connect(mode) {
    this.connector = await this.tenant.connect('app', this.target, { mode });
    this.isAway = false;
    for (const person of this.leavers) person.isCovered ||= person.state !== 'erased';
  }

  async edit(changes) {
    if (this.connector) this.connector = await this.tenant.send('PATCH', `/connectors/${this.connector.id}`, changes);
  }

  // The steps.

  async join(a, b, c) {
    return this.isAway ? null : this.hire(a % 3 === 0 ? 'Support' : 'Sales', pick(HISTORIES, b), pick(GROUPS, c));
  }

  /** A new hire gets an address that someone else has given up. */
  async inherit(a) {
    const earlier = pick(
      this.people.filter(({ addresses, isOrdinary }) => addresses.length > 1 && isOrdinary),
      a,
    );
    if (earlier === undefined || this.isAway || earlier.state === 'erased') return;
    earlier.isOrdinary = false;
    (await this.hire('Sales', () => [], [], earlier.addresses[0])).isOrdinary = false;
  }

  async changeAddress(a) {
    const person = this.among(a, 'active');
    if (person === undefined) return;
    person.addresses.push((person.email = `mail${++this.serial}x@example.com`));
    await this.tenant.send('PATCH', `/users/${person.id}`, { email: person.email });
  }

  async move(a) {
    const person = this.among(a, 'active');
    if (person === undefined) return;
    const department = person.department === 'Sales' ? 'Support' : 'Sales';
    Object.assign(person, { department, mayBeClosed: true, wasInSales: true });
    await this.tenant.move(person, { department });
  }

  /** Their last row may give a private address, and their last account may be newer than the last reading. */
  async leave(a, b, c) {
    if (c % 3 === 0) await this.makeByHand(a, b, c);
    if (b % 3 === 0) await this.changeAddress(a);
    await this.become(this.among(a, 'active'), 'deactivated');
  }

  suspend(a) {
    return this.become(this.among(a, 'active'), 'suspended');
  }

  comeBack(a) {
    return this.become(this.among(a, 'suspended', 'deactivated'), 'active');
  }

  async erase(a) {
    const person = this.among(a, 'deactivated');
    if (person === undefined) return;
    Object.assign(person, { state: 'erased', isOrdinary: false });
    await this.tenant.archive(person);
    await this.tenant.post(`/users/${person.id}/erase`);
  }

  async makeByHand(a, b, c) {
    const person = this.among(a, 'active');
    if (person === undefined || this.isAway || !person.isOrdinary) return;
    await this.makeAccount(
      person,
      b % 2 ? { employeeNumber: person.number } : { email: person.email },
      pick(GROUPS, c),
    );
  }

  /** Only an account that has another key than its name, and that Tenure has had the chance to see. */
  async renameAccount(a) {
    const numbered = [...(await this.target.accounts())].filter(([id, account]) => {
      const owner = this.ownerOf(id, account);
      return owner?.state === 'active' && account.text.includes(owner.number);
    });
    const [id] = pick(numbered, a) ?? [];
    if (id === undefined || this.connector === null || this.isAway) return;
    await this.read();
    // A later connector only suggests an entry that lies outside its part of the directory.
    if (this.target.type === 'ldap') this.owners.get(id).isOrdinary = false;
    await this.target.rename(id, `r${++this.serial}z`);
  }

  renameGroup(a) {
    return this.target.renameGroup(a, `Renamed ${++this.serial}`);
  }

  stumble(a) {
    this.target.stumble(1 + (a % 3));
  }

  changeMode(a) {
    return this.edit({ mode: pick(['observe', 'offboard', 'enforce', 'enforce', 'enforce'], a) });
  }

  changeSettings(a, b) {
    const mapping = b % 2 ? this.target.mapping : {};
    return this.edit(a % 2 ? { mapping } : { enabled: b % 3 > 0 });
  }

  /** The connector is pointed at an empty system, or back. */
  async changeAddressOfTarget() {
    if (this.connector === null) return;
    if (!this.isAway) await this.read();
    this.isAway = !this.isAway;
    const { config, credentials } = this.isAway ? this.elsewhere : this.target;
    await this.edit({ config, credentials });
  }

  async replaceConnector(a) {
    if (this.connector === null) return this.connect(pick(['observe', 'enforce'], a));
    await this.tenant.send('DELETE', `/connectors/${this.connector.id}`);
    [this.connector, this.isAway] = [null, false];
  }

  async read() {
    if (this.connector === null) return;
    await eventually(async () => expect((await this.tenant.reconcile(this.connector)).status).toBe('completed'));
  }

  /** An admin who knows the truth settles the doubts. */
  async decide(a, most = 2) {
    if (this.connector === null || this.isAway) return;
    const doubts = await this.tenant.all(`/accounts?connector_id=${this.connector.id}&match=suggested`);
    const accounts = await this.target.accounts();
    for (const { id, target_id } of doubts.filter((each) => accounts.has(each.target_id)).slice(0, most)) {
      const owner = this.ownerOf(target_id, accounts.get(target_id));
      if (owner?.state === 'erased') continue;
      this.ruled.add(target_id);
      if (owner) await this.tenant.call('POST', `/accounts/${id}/link`, { user_id: owner.id });
      else if (a % 2) await this.tenant.post(`/accounts/${id}/ignore`, { reason: 'A namesake.' });
      else await this.tenant.post(`/accounts/${id}/unlink`);
    }
  }

  /** Until provisioning has heard of all that has happened, and has nothing left to try. */
  async rest() {
    if (!this.connector?.enabled) return;
    this.marker ??= await this.tenant.user();
    const name = `elsewhere/${++this.serial}`;
    await this.tenant.grant(this.marker, name);
    await eventually(async () => expect(await this.tenant.commanded(this.marker)).toContain(name));
    await eventually(async () => {
      const deliveries = await this.tenant.all(`/provisioning/deliveries?connector_id=${this.connector.id}`);
      expect(deliveries.filter(({ status }) => status === 'pending' || status === 'failing')).toEqual([]);
    });
  }
}
