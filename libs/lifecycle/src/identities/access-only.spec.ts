import { evolve, newIdentity } from './identity';
import { ACCESS_EVENTS } from './identity.events';
import { day, policy, Scenario } from '../testing/scenario';

const marks = (person) => person.last.events.map(({ type, data }) => [type, data.accessOnly === true]);
const inSales = () => new Scenario().created({ department: 'Sales' });

describe('a decision', () => {
  it('is marked where it changes access and nothing else', () => {
    expect(marks(inSales().granted('vault'))).toEqual([['identity.access-granted', true]]);
    expect(marks(inSales().withPolicies([policy('sales', 'Sales', ['code'])]))).toEqual([
      ['identity.reevaluated', true],
    ]);
    expect(marks(inSales().granted('vault', day(1)).at(day(1)))).toEqual([['identity.sources-lapsed', true]]);
  });

  it('leaves the same identity whether or not the earlier changes of access are read', () => {
    const person = inSales().granted('vault', day(1)).hr('leaver', day(9)).at(day(2)).moved({ department: 'Finance' });
    person
      .granted('code')
      .withPolicies([policy('finance', 'Finance', ['mail'])])
      .at(day(9))
      .became('active')
      .granted('vault');
    const last = person.events.findLast(({ type }) => ACCESS_EVENTS.includes(type));
    const read = person.events.filter((event) => !ACCESS_EVENTS.includes(event.type) || event === last);
    expect(person.events.length - read.length).toBeGreaterThan(3);
    expect(read.reduce(evolve, newIdentity('person'))).toEqual({ ...person.identity, revision: read.length });
  });

  it('is not marked for a move that fell due just before it', () => {
    const person = inSales().hr('mover', day(1), { floor: 2 });
    person.now = Date.parse(day(2));
    expect(marks(person.granted('vault'))).toEqual([
      ['identity.moved', false],
      ['identity.access-granted', true],
    ]);
  });

  it('is not marked where it takes an email address that has become free', () => {
    const person = inSales();
    person.takenEmails = ['taken@example.com'];
    person.hr('mover', null, { email: 'taken@example.com' });
    person.takenEmails = [];
    expect(marks(person.granted('vault'))).toEqual([['identity.access-granted', false]]);
    expect(person.identity.profile.email).toBe('taken@example.com');
  });
});
