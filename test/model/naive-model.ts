/** The rules of access, worked out from nothing each time and sharing no code with the product. All grace is 0. */
export class NaiveModel {
  people = [];
  policies = [];
  groups = [];
  roles = [];

  lineage(node) {
    return node ? [node, ...this.lineage(node.parent)] : [];
  }

  /** As "entitlement type id", sorted. */
  sourcesOf(person) {
    if (person.state === 'deactivated') return [];
    const inherited = (role) => this.lineage(role).flatMap(({ entitlements }) => entitlements);
    const from = (type, { id }, names) => names.map((name) => `${name} ${type} ${id}`);
    const matching = this.policies.filter(({ active, department }) => active && department === person.department);
    const stop = matching.findIndex(({ first }) => first);
    const sources = [
      ...matching
        .slice(0, stop === -1 ? undefined : stop + 1)
        .flatMap((policy) => from('birthright', policy, [...policy.entitlements, ...inherited(policy.role)])),
      ...[...person.groups]
        .flatMap((group) => this.lineage(group))
        .flatMap((group) => from('group', group, group.entitlements)),
      ...this.roles
        .filter((role) => person.roles.has(role) || role.department === person.department)
        .flatMap((role) => from('role', role, inherited(role))),
      ...[...person.manual].map(([name, id]) => `${name} manual ${id}`),
    ];
    return [...new Set(sources)].sort();
  }
}
