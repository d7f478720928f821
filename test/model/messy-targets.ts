import { Graph } from '../systems/graph';
import { ScimService } from '../systems/scim-service';
import { Slapd } from '../systems/slapd';

// Each gives the target's own state as `accounts()`, by its own ids, and does by hand what an admin there might.

function byHand(System) {
  return class extends System {
    pageSize = 20;

    accounts() {
      return new Map([...this.users].map(([id, user]) => [id, this.account(this.nameOf(user))]));
    }

    async make(account) {
      return (await this.handMade(account)).id;
    }

    renameGroup(number, name) {
      const group = [...this.groups.values()][number % this.groups.size];
      if (group) group.name = name;
      this.replicate?.();
    }

    /** The next few calls fail, and some of them after they have taken effect. */
    stumble(calls) {
      this.fault = async (_, answer) => {
        if (calls-- <= 0) return null;
        if (calls % 2 === 0) await answer();
        return [502, {}];
      };
    }
  };
}

export class MessyScim extends byHand(ScimService) {
  mapping = { nickName: '{{attributes.department}}' };

  rename(id, userName) {
    this.keep({ ...this.users.get(id), userName });
  }
}

/** Its reads are stale for a while after each write. */
export class MessyGraph extends byHand(Graph) {
  mapping = { employeeId: '{{external_id}}' };

  rename(id, login) {
    this.users.get(id).userPrincipalName = this.loginOf(login);
    this.replicate();
  }
}

/** A renamed entry moves out of `users_dn` too. */
export class MessyDirectory extends Slapd {
  mapping = { employeeNumber: '{{external_id}}' };

  async start(stack) {
    await super.start(stack);
    await this.client.add(`ou=elsewhere,${this.root}`, { objectClass: 'organizationalUnit' });
    return this;
  }

  async accounts() {
    const all = await this.search(this.root, '(|(objectClass=inetOrgPerson)(objectClass=groupOfNames))', ['*', '+']);
    const groupsOf = (dn) => all.filter(({ member }) => [member].flat().includes(dn)).map(({ cn }) => cn);
    return new Map(
      all
        .filter(({ uid }) => typeof uid === 'string' || uid?.length > 0)
        .map((entry) => [
          entry.entryUUID,
          { enabled: this.isEnabled(entry), groups: groupsOf(entry.dn), text: JSON.stringify(entry) },
        ]),
    );
  }

  async make(account) {
    await this.handMade(account);
    return (await this.search(this.root, `(uid=${account.login})`, ['entryUUID']))[0].entryUUID;
  }

  async rename(id, login) {
    const [{ dn }] = await this.search(this.root, `(entryUUID=${id})`, ['uid']);
    await this.client.modifyDN(dn, `uid=${login},ou=elsewhere,${this.root}`);
  }

  async renameGroup(number, name) {
    const groups = await this.search(this.config.groups_dn, '(objectClass=groupOfNames)', ['cn']);
    if (groups.length > 0) await this.client.modifyDN(groups[number % groups.length].dn, `cn=${name}`);
  }

  stumble() {}
}
