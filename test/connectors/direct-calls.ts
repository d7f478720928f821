import { CONNECTOR_TYPES, gather, patientLine } from '@tenure/connectors/contract';
import { Outbound } from '@tenure/platform/outbound';

export const STAYER = { name: null, values: {}, variables: {}, enabled: true, hasLeft: false };
export const LEAVER = { ...STAYER, enabled: false, hasLeft: true };

/** A connector without a host around it, for what depends on the vendor alone. */
export function openDirectly(stack, system, { config = {}, credentials = system.credentials, ...host } = {}) {
  const type = CONNECTOR_TYPES[system.type];
  const settings = Object.assign(new type.config(), system.config, config);
  const outbound = new Outbound({ egressAllow: ['127.0.0.1'] });
  stack.defer(() => outbound.onApplicationShutdown());
  const line = patientLine(outbound, new AbortController().signal);
  const connector = type.open(settings, credentials, {
    line,
    attributes: Object.keys(type.mapping(settings)),
    notes: {},
    ...host,
  });
  stack.defer(() => connector.close?.());
  const { accounts } = connector;
  const search = (keys) => accounts.search({ ids: [], addresses: [], names: [], everywhere: false, ...keys }, STAYER);
  return {
    test: () => connector.test(),
    accounts,
    groups: accounts.groups,
    search,
    loginsFor: async (keys) => (await search(keys)).accounts.map(({ name }) => name).sort(),
    named: async (login) => (await search({ names: [login] })).accounts.find(({ name }) => name === login),
    listed: async (login) => (await gather(accounts.list(true))).find(({ name }) => name === login),
    groupsOf: async (found) => (await accounts.groups.of(found, async () => [])).map(({ name }) => name).sort(),
  };
}
