import { activeAdmins, type IdentityType } from '@tenure/lifecycle/contract';
import { Transaction } from '@tenure/platform/database';
import { present, unique } from '@tenure/platform/runtime';
import { RISK_LEVELS } from '@tenure/policies/contract';
import type { State } from '@tenure/rules';
import { PEER_GROUP } from './peers';

export interface Member {
  id: string;
  name: string;
  type: IdentityType;
  state: State;
  peer_group: string;
  /** A person's manager, or a machine identity's owner. */
  above_id: string | null;
}

export interface Owned {
  id: string;
  name: string;
  risk_level: RiskLevel;
  /** The entitlement's, the application's, and then their backups. */
  owner_ids: string[];
}

export type RiskLevel = (typeof RISK_LEVELS)[number];

export const USER_NAME = `coalesce(display_name, email, external_id, 'No name')`;
const LONGEST_CHAIN = 30;

function readMembers(tx: Transaction, ids: string[]): Promise<Member[]> {
  return tx.sql(
    `SELECT found.* FROM unnest($1::uuid[]) AS wanted (value), LATERAL (
       SELECT id, ${USER_NAME} AS name, type, base_state AS state, ${PEER_GROUP} AS peer_group,
              coalesce(manager_id,
                       (SELECT id FROM users AS manager WHERE manager.external_id = users.manager_external_id),
                       (SELECT owner_id FROM machines WHERE id = users.id)) AS above_id
       FROM users WHERE id = wanted.value OFFSET 0) AS found`,
    [ids],
  );
}

/** Who can answer for some identities and entitlements. */
export class OrgChart {
  constructor(
    private readonly members: Map<string, Member>,
    private readonly owned: Map<string, Owned>,
    readonly admins: string[],
  ) {}

  static async load(tx: Transaction, userIds: (string | null)[], entitlementIds: (string | null)[]): Promise<OrgChart> {
    const owned = await tx.sql<Owned>(
      `SELECT own.id, own.name, risk_level,
              array_remove(ARRAY[own.owner_id, app.owner_id, own.backup_owner_id, app.backup_owner_id], NULL) AS owner_ids
       FROM entitlements AS own JOIN applications AS app ON app.id = application_id WHERE own.id = ANY ($1)`,
      [unique(entitlementIds)],
    );
    const members = new Map<string, Member>();
    let wanted = [...userIds, ...owned.flatMap(({ owner_ids }) => owner_ids)];
    for (let level = 0; level < LONGEST_CHAIN && wanted.length > 0; level++) {
      const found = await readMembers(tx, unique(wanted.filter((id) => id !== null)));
      for (const member of found) members.set(member.id, member);
      wanted = found.map(({ above_id }) => above_id).filter((id) => id !== null && !members.has(id));
    }
    return new OrgChart(members, new Map(owned.map((each) => [each.id, each])), await activeAdmins(tx));
  }

  member(id: string): Member | undefined {
    return this.members.get(id);
  }

  entitlement(id: string): Owned {
    return present(this.owned.get(id), 'the entitlement');
  }

  canDecide(id: string): boolean {
    const member = this.members.get(id);
    return member?.type === 'person' && member.state === 'active';
  }

  /** The nearest active person above them who is not ruled out. */
  managerOf(id: string, ruledOut: (string | null)[]): string | null {
    let above = id as string | null;
    for (let level = 0; level < LONGEST_CHAIN; level++) {
      above = this.members.get(above ?? '')?.above_id ?? null;
      if (above === null || (above !== id && this.canDecide(above) && !ruledOut.includes(above))) return above;
    }
    return null;
  }

  ownerOf(entitlementId: string, ruledOut: (string | null)[]): string | null {
    return this.entitlement(entitlementId).owner_ids.find((id) => this.canDecide(id) && !ruledOut.includes(id)) ?? null;
  }
}

/** For a listing. */
export function nameOfUser(column: string): string {
  return `(SELECT ${USER_NAME} FROM users WHERE users.id = ${column})`;
}
