import { cannot, failureOf } from '@tenure/platform/outbound';
import { isWithin, rdnsOf } from './distinguished-names';
import { ANY_ENTRY, type Condition } from './ldap-filters';
import { INSUFFICIENT_ACCESS, NO_SUCH_OBJECT, type LdapEntry, type LdapSession } from './ldap-session';

/** A server hides what the bind may not search by saying that there is no such entry. */
export function nullIfHidden(error: unknown): null {
  const { status } = failureOf(error);
  if (status !== NO_SUCH_OBJECT && status !== INSUFFICIENT_ACCESS) throw error;
  return null;
}

function domainOf(dn: string): string {
  const rdns = rdnsOf(dn);
  const start = rdns.findLastIndex((rdn) => !/^dc\s*=/i.test(rdn)) + 1;
  return rdns.slice(Math.min(start, rdns.length - 1)).join(',');
}

/** The whole tree that a DN lies in, and so everywhere that an entry can be moved to. */
export class NamingContext {
  private known: string | undefined;

  constructor(
    private readonly session: LdapSession,
    private readonly inner: string,
  ) {}

  async dn(): Promise<string> {
    return (this.known ??= await this.discover());
  }

  async holds(dn: string): Promise<boolean> {
    return isWithin(dn, await this.dn());
  }

  /** Null if the bind may not search there. */
  async search(filter: Condition, attributes: string[]): Promise<LdapEntry[] | null> {
    return this.session.search(await this.dn(), filter, attributes).catch(nullIfHidden);
  }

  /** @param what is missing from the part of the tree that can be searched */
  async refuse(what: string): Promise<never> {
    throw cannot(`The ${what} may have been moved, and the bind account may not search ${await this.dn()}.`);
  }

  private async discover(): Promise<string> {
    const root = await this.session.search('', ANY_ENTRY, ['namingContexts'], 'base').catch(nullIfHidden);
    const around = (root?.[0]?.values.namingcontexts ?? []).filter((dn) => isWithin(this.inner, dn));
    return around.toSorted((a, b) => b.length - a.length)[0] ?? domainOf(this.inner);
  }
}
