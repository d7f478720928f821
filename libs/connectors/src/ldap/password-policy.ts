import { Control, type BerReader } from 'ldapts';
import { failureOf } from '@tenure/platform/outbound';
import { comparableDn } from './distinguished-names';
import { allOf, ANY_ENTRY, anyOf, equals, not, type Condition } from './ldap-filters';
import { firstValue, LOCKED_FOR_GOOD } from './ldap-flavours';
import type { LdapEntry, LdapSession } from './ldap-session';
import { nullIfHidden, type NamingContext } from './naming-context';

const USABILITY = '1.3.6.1.4.1.42.2.27.9.5.8';
const UNAVAILABLE_CONTROL = 12;
const HAS_PASSWORD = '(userPassword=*)';
const UNDER_DEFAULT = '(!(pwdPolicySubentry=*))';

export const NO_OVERLAY = 'The directory does not run the ppolicy overlay, so a locked entry can still sign in.';
const NO_DEFAULT = 'The directory has no default password policy, so a locked entry can still sign in.';
const NO_LOCKOUT = 'The password policy that applies lacks pwdLockout: TRUE, so a locked entry can still sign in.';
const UNSEEN = 'Tenure can see no password policy with pwdLockout: TRUE, without which a locked entry can sign in.';
const AMBIGUOUS =
  'Not every password policy has pwdLockout: TRUE, and Tenure cannot tell which applies, since it may not search userPassword.';

/**
 * From 2.5 on, the overlay says with a search result whether the entry could bind. It is silent if no policy applies,
 * if the entry has no password, or if the bind may not compare that.
 */
class Usability extends Control {
  answer: 'silent' | 'usable' | 'expired' | 'locked' = 'silent';

  constructor() {
    super(USABILITY, { critical: true });
  }

  protected override parseControl({ buffer }: BerReader): void {
    const [available, expired] = [buffer[0] === 0x80, buffer.includes(Buffer.from([0x82, 0x01, 0xff]))];
    if (available) this.answer = 'usable';
    else this.answer = expired ? 'expired' : 'locked';
  }
}

function locks(policy: LdapEntry): boolean {
  return firstValue(policy, 'pwdLockout') === 'TRUE';
}

interface Place {
  session: LdapSession;
  context: NamingContext;
  usersDn: string;
  bindDn: string;
}

/**
 * Finds out, by reading alone, whether OpenLDAP heeds the lock mark. Each method answers why it may not, or null.
 * An instance remembers what it has read, so it serves for one call or one listing.
 */
export class PolicyCheck {
  private readonly byPolicy = new Map<string, string | null>();
  private overlay: Promise<'missing' | 'answers' | 'mute'> | undefined;

  constructor(private readonly place: Place) {}

  /** @param entry has the lock mark */
  async ofLocked(entry: LdapEntry): Promise<string | null> {
    const named = firstValue(entry, 'pwdPolicySubentry');
    const key = comparableDn(named ?? '');
    if (!this.byPolicy.has(key)) this.byPolicy.set(key, await this.ofPolicy(entry, named));
    const doubt = this.byPolicy.get(key) ?? null;
    // An entry that is seen to have no password cannot bind under any of the policies.
    return doubt === AMBIGUOUS && (await this.matches(entry.dn, not(HAS_PASSWORD))) ? null : doubt;
  }

  /** Doubt about which policy is the default fails no test. It is left to the caveat on each locked entry. */
  async ofDirectory(userFilter: string): Promise<string | null> {
    if ((await this.overlayState()) === 'missing') return NO_OVERLAY;
    const doubt = await this.ofDefault();
    if (doubt === null || doubt === AMBIGUOUS) return null;
    const own = (await this.policies()).filter(locks).map(({ dn }) => equals('pwdPolicySubentry', dn));
    const { session, usersDn } = this.place;
    const eachHasTheirOwn =
      own.length > 0 &&
      (await session.first(usersDn, userFilter)) !== null &&
      (await session.first(usersDn, allOf(userFilter, not(anyOf(...own))))) === null;
    return eachHasTheirOwn ? null : doubt;
  }

  private async ofPolicy({ dn }: LdapEntry, named: string | undefined): Promise<string | null> {
    if ((await this.overlayState()) === 'missing') return NO_OVERLAY;
    const answer = await this.ask(dn);
    if (answer === 'locked') return null;
    if (answer === 'usable') return NO_LOCKOUT;
    if (named === undefined) return this.ofDefault();
    const found = await this.place.session.search(named, ANY_ENTRY, ['pwdLockout'], 'base').catch(nullIfHidden);
    if (found?.[0] === undefined) return UNSEEN;
    return locks(found[0]) ? null : NO_LOCKOUT;
  }

  /** The default's DN is in the server's own settings, so it is judged by its effect and by the policies there are. */
  private async ofDefault(): Promise<string | null> {
    const witness = await this.witness();
    if (witness !== null && (await this.ask(witness)) === 'silent') return NO_DEFAULT;
    const policies = await this.policies();
    if (policies.length > 0 && policies.every(locks)) return null;
    const { session, usersDn } = this.place;
    const mark = equals('pwdAccountLockedTime', LOCKED_FOR_GOOD);
    const locked = await session.first(usersDn, allOf(mark, HAS_PASSWORD, UNDER_DEFAULT));
    const answer = locked === null ? 'silent' : await this.ask(locked);
    if (answer === 'locked') return null;
    if (answer === 'usable') return NO_LOCKOUT;
    if (policies.length === 0) return UNSEEN;
    return policies.some(locks) ? AMBIGUOUS : NO_LOCKOUT;
  }

  /** An entry for which the server answers if there is a default policy. A bind can usually see its own password. */
  private async witness(): Promise<string | null> {
    if ((await this.overlayState()) !== 'answers') return null;
    const { session, context, usersDn, bindDn } = this.place;
    const filter = allOf(HAS_PASSWORD, UNDER_DEFAULT);
    if ((await context.holds(bindDn)) && (await this.matches(bindDn, filter))) return bindDn;
    return session.first(usersDn, filter);
  }

  private async policies(): Promise<LdapEntry[]> {
    const { session, context, usersDn } = this.place;
    const [filter, attributes] = ['(objectClass=pwdPolicy)', ['pwdLockout']];
    return (await context.search(filter, attributes)) ?? session.search(usersDn, filter, attributes);
  }

  private async ask(dn: string): Promise<Usability['answer']> {
    return (await this.overlayState()) === 'answers' ? this.usabilityOf(dn) : 'silent';
  }

  private async usabilityOf(dn: string): Promise<Usability['answer']> {
    const control = new Usability();
    await this.place.session.run((client) => client.search(dn, { scope: 'base', attributes: ['1.1'] }, control));
    return control.answer;
  }

  private overlayState(): Promise<'missing' | 'answers' | 'mute'> {
    return (this.overlay ??= this.usabilityOf(this.place.usersDn).then(
      () => 'answers' as const,
      (error: unknown) => this.withoutControl(error),
    ));
  }

  /** Either the overlay is not on this database, or it is too old to have the control. */
  private async withoutControl(error: unknown): Promise<'missing' | 'mute'> {
    if (failureOf(error).status !== UNAVAILABLE_CONTROL) throw error;
    const root = await this.place.session.search('', ANY_ENTRY, ['supportedControl'], 'base').catch(nullIfHidden);
    if (root?.[0]?.values.supportedcontrol?.includes(USABILITY)) return 'missing';
    // A comparison with an attribute that the server does not know is undefined, and so is its negation.
    const knowsMark = await this.matches(this.place.usersDn, not(equals('pwdAccountLockedTime', LOCKED_FOR_GOOD)));
    return knowsMark ? 'mute' : 'missing';
  }

  private async matches(dn: string, filter: Condition): Promise<boolean> {
    return (await this.place.session.search(dn, filter, ['1.1'], 'base').catch(nullIfHidden))?.length === 1;
  }
}
