import type { TargetGroup } from '@tenure/accounts';
import { isId } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { Found, GroupSystem } from '../account-system';
import { gather, recordIn, textIn, textsAmong } from '../http/answers';
import type { Memberships } from '../http/listed-memberships';
import { refusalOf, segments } from '../http/remote-api';
import { nickname, quoted, type GraphApi } from './graph-api';

const GROUP_TYPE = '#microsoft.graph.group';
const $select = 'id,displayName,groupTypes,mailEnabled,onPremisesSyncEnabled';

/** A rule fills a dynamic group, Active Directory a synchronised one, and Exchange a list or a mail-enabled security group. */
function isReadOnly({ groupTypes, mailEnabled, onPremisesSyncEnabled }: Attributes): boolean {
  const types = textsAmong(groupTypes);
  const belongsToExchange = mailEnabled === true && !types.includes('Unified');
  return types.includes('DynamicMembership') || onPremisesSyncEnabled === true || belongsToExchange;
}

/** Directory roles and administrative units come in the same list. To drop an object of no type might hide a membership. */
function mayBeGroup({ '@odata.type': type = GROUP_TYPE }: Attributes): boolean {
  return type === GROUP_TYPE;
}

function groupOf(group: Attributes): TargetGroup {
  return { id: textIn(group, 'id'), name: textIn(group, 'displayName'), ...(isReadOnly(group) && { readOnly: true }) };
}

export function entraGroups(api: GraphApi): GroupSystem & Memberships {
  return {
    all: async () => (await gather(api.pages('/groups', { $select, $top: '999' }))).map(groupOf),
    async members({ id }) {
      const members = await gather(api.pages(segments`/groups/${id}/members`, { $select: 'id', $top: '999' }));
      return members.map((member) => textIn(member, 'id'));
    },
    async of({ targetId }: Found) {
      const objects = await gather(api.pages(segments`/users/${targetId}/memberOf`, { $select }));
      return objects.filter(mayBeGroup).map(groupOf);
    },
    async find(key) {
      const byId = isId(key) ? await api.find(segments`/groups/${key}`, { $select }) : null;
      if (byId !== null) return [groupOf(byId)];
      return (await gather(api.pages('/groups', { $select, $filter: `displayName eq ${quoted(key)}` }))).map(groupOf);
    },
    async create(displayName) {
      const body = { displayName, mailEnabled: false, mailNickname: nickname(displayName), securityEnabled: true };
      return groupOf(recordIn((await api.call('POST', '/groups', { body })).body));
    },
    async add({ id }, { targetId }) {
      const body = { '@odata.id': api.root + segments`/directoryObjects/${targetId}` };
      const reply = await api.call('POST', segments`/groups/${id}/members/$ref`, {
        body,
        accept: [400],
        repeatable: true,
      });
      if (reply.status === 400 && !reply.text.includes('already exist')) throw refusalOf('POST', reply);
    },
    // Without /$ref this would delete the user. A 404 may only mean that the membership has yet to be replicated,
    // which the read-back after the lag then shows.
    remove: ({ id }, { targetId }) =>
      api.call('DELETE', segments`/groups/${id}/members/${targetId}/$ref`, { accept: [404] }),
  };
}
