import { Attribute, Change, escapeFilter } from 'ldapts';
import { failureOf } from '@tenure/platform/outbound';
import { messageOf, present } from '@tenure/platform/runtime';
import type { Found, GroupSystem } from '../account-system';
import type { TargetGroup } from '../connector';
import { gather, textIn } from '../http/answers';
import { groupsByMember } from '../stepwise';
import { comparableDn, escapeDnValue } from './distinguished-names';
import { flavourOf, membersOf, requiredValue } from './ldap-flavours';
import { LdapConfig, LdapSession, type LdapEntry } from './ldap-session';

export function ldapChange(operation: 'add' | 'replace' | 'delete', type: string, values: string[]): Change {
  return new Change({ operation, modification: new Attribute({ type, values }) });
}

function unless(isDone: (code: number | undefined, message: string) => boolean): (error: unknown) => void {
  return (error) => {
    if (!isDone(failureOf(error).status, messageOf(error))) throw error;
  };
}

function groupOf(entry: LdapEntry): TargetGroup {
  return { id: entry.dn, name: requiredValue(entry, 'cn') };
}

export class LdapGroups implements GroupSystem {
  private readonly base: string;
  private readonly filter: string;

  constructor(
    private readonly session: LdapSession,
    private readonly config: LdapConfig,
  ) {
    this.base = config.groups_dn ?? config.users_dn;
    this.filter = flavourOf(config).groupFilter;
  }

  of({ values }: Found): Promise<TargetGroup[]> {
    return this.search(escapeFilter`(member=${textIn(values, 'dn')})`);
  }

  find(key: string): Promise<TargetGroup[]> {
    return this.search(escapeFilter`(cn=${key})`);
  }

  all(): Promise<TargetGroup[]> {
    return this.search('');
  }

  /** A groupOfNames cannot be empty, so the entry above it stands in as a member. */
  async create(name: string): Promise<TargetGroup> {
    const id = `cn=${escapeDnValue(name)},${this.base}`;
    const entry: Record<string, string> =
      this.config.flavour === 'openldap'
        ? { objectClass: 'groupOfNames', cn: name, member: this.base }
        : { objectClass: 'group', cn: name };
    await this.session.run((client) => client.add(id, entry)).catch(unless((code) => code === 68));
    return { id, name };
  }

  add({ id }: TargetGroup, { values }: Found): Promise<void> {
    return this.modify(id, ldapChange('add', 'member', [textIn(values, 'dn')])).catch(
      unless((code) => code === 20 || code === 68),
    );
  }

  remove({ id }: TargetGroup, { values }: Found): Promise<void> {
    const removal = ldapChange('delete', 'member', [textIn(values, 'dn')]);
    return this.modify(id, removal)
      .catch((error: unknown) => {
        if (failureOf(error).status !== 65) throw error;
        return this.modify(id, ldapChange('add', 'member', [this.base]), removal);
      })
      .catch(unless((code, message) => code === 16 || (code === 53 && /00000561|already deleted/.test(message))));
  }

  /** By the member's comparable DN. */
  async byMember(): Promise<Map<string, TargetGroup[]>> {
    const entries = new Map(
      (await gather(this.session.pages(this.base, this.filter, ['cn', 'member']))).map((entry) => [entry.dn, entry]),
    );
    return groupsByMember([...entries.values()].map(groupOf), async ({ id }) =>
      (await membersOf(this.session, present(entries.get(id), 'the group'))).map(comparableDn),
    );
  }

  private modify(dn: string, ...changes: Change[]): Promise<void> {
    return this.session.run((client) => client.modify(dn, changes));
  }

  private async search(filter: string): Promise<TargetGroup[]> {
    const whole = `(&${this.filter}${filter})`;
    // A connection can page through one search at a time.
    return (
      filter === ''
        ? await gather(this.session.pages(this.base, whole, ['cn']))
        : await this.session.search(this.base, whole, ['cn'])
    ).map(groupOf);
  }
}
