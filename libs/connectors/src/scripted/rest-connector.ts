import { attributesProblem, Field, isRecord, Text, textProblem, Texts, Url } from '@tenure/platform/http';
import { cannot } from '@tenure/platform/outbound';
import { present } from '@tenure/platform/runtime';
import { comparable, valueAt, type Attributes, type Json } from '@tenure/rules';
import type { ConnectorType } from '../connector';
import { FollowedLinks, nextLinkOf, recordIn, recordsIn } from '../http/answers';
import { authorizerOf, HttpCredentials } from '../http/http-credentials';
import { RemoteApi, segment, type Reply } from '../http/remote-api';
import { pathsIn, render, renderJson } from '../templates';
import { scriptProblem, type Script, type ScriptedAction } from './script';
import { scriptedAbilities, scriptedConnector, scriptedMapping } from './scripted-connector';

interface RequestTemplate {
  method?: string;
  path: string;
  body?: Json;
  /** Statuses that mean "so it is already". */
  done?: number[];
}

function requestProblem(request: unknown): string | null {
  if (!isRecord(request)) return 'must be an object';
  const { method = 'GET', path, body = null, done = [], ...others } = request;
  if (Object.keys(others).length > 0) return 'may have method, path, body and done';
  if (!['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].some((each) => each === method)) return 'needs an HTTP method';
  if (textProblem(path, 1, 2000) !== null || !String(path).startsWith('/')) return 'needs a path that starts with /';
  return Array.isArray(done) && done.every(Number.isInteger)
    ? attributesProblem({ body })
    : 'needs a list of statuses as done';
}

class RestConfig {
  @Url() base_url!: string;
  @Field(
    { schema: { type: 'object', additionalProperties: true }, check: (value) => scriptProblem(value, requestProblem) },
    { description: 'For each action, its method, path and body.' },
  )
  requests!: Partial<Record<ScriptedAction, RequestTemplate>>;
  @Text({ optional: true, description: 'Where an answer has its list, unless it is one.' }) items_path?: string;
  @Text({ optional: true, description: "Where it has the next page's address, unless in a Link header." })
  next_path?: string;
  @Text({ optional: true }) id_path: string = 'id';
  @Text({ optional: true }) name_path: string = 'email';
  @Text({ optional: true }) enabled_path: string = 'enabled';
  @Texts({ optional: true, most: 20, description: 'The values there that mean disabled. Any other means enabled.' })
  disabled_values: string[] = ['false'];
  @Text({ optional: true }) entitlements_path: string = 'entitlements';
  @Text({ optional: true, description: 'Unless set, employee_number or employeeNumber.' })
  employee_number_path?: string;
  @Text({ optional: true, description: 'An address or a list of them. Unless set, email and emails.' })
  emails_path?: string;
  @Text({ optional: true, description: 'Unless set, display_name or displayName.' }) display_name_path?: string;
}

function at(value: unknown, path: string): Json {
  return valueAt(value as Json, path.split('.'));
}

function restScript(api: RemoteApi, config: RestConfig): Script {
  const { requests, items_path, next_path, employee_number_path, emails_path, display_name_path } = config;
  const recordOf = (item: Attributes): Attributes => {
    const state = at(item, config.enabled_path);
    const enabled =
      typeof state === 'object'
        ? null
        : !config.disabled_values.some((value) => comparable(value) === comparable(state));
    return {
      ...item,
      account_id: at(item, config.id_path),
      name: at(item, config.name_path),
      enabled,
      entitlements: at(item, config.entitlements_path),
      ...(employee_number_path && { employee_number: at(item, employee_number_path) }),
      ...(emails_path && { emails: at(item, emails_path) }),
      ...(display_name_path && { display_name: at(item, display_name_path) }),
    };
  };
  const itemsIn = ({ body }: Reply, action: ScriptedAction): Attributes[] => {
    const list = Array.isArray(body) || items_path === undefined ? body : at(body, items_path);
    return Array.isArray(list) || action.startsWith('list') ? recordsIn(list) : [recordIn(body)];
  };
  return {
    has: (action) => action in requests,
    async run(action, variables) {
      const { method = 'GET', path, body, done = [] } = present(requests[action], 'the request');
      const address = render(path, variables, (text, index) =>
        path.lastIndexOf('?', index) === -1 ? segment(text) : encodeURIComponent(text),
      );
      if (typeof address !== 'string') throw cannot(`This person lacks a value that the path of "${action}" needs.`);
      const accept = [
        ...done,
        // Not for `find`: a route that has moved would make everyone's account seem gone.
        ...(['read', 'revoke', 'delete', 'end_sessions', 'delete_asset'].includes(action) ? [404] : []),
        ...(action === 'grant' ? [409] : []),
      ];
      const call = {
        body: body === undefined ? undefined : renderJson(body, variables),
        accept,
        repeatable: action !== 'create',
      };
      let reply = await api.call(method, address, call);
      if (!['find', 'read', 'list', 'list_assets'].includes(action) || reply.status >= 400) return [];
      const [pages, followed] = [[itemsIn(reply, action)], new FollowedLinks()];
      while (action.startsWith('list')) {
        const next = next_path === undefined ? nextLinkOf(reply) : at(reply.body, next_path);
        if (typeof next !== 'string' || next === '') break;
        reply = await api.call('GET', followed.once(new URL(next, config.base_url).href));
        pages.push(itemsIn(reply, action));
      }
      return action === 'list_assets' ? pages.flat() : pages.flat().map(recordOf);
    },
  };
}

export const restConnector: ConnectorType<RestConfig, HttpCredentials> = {
  description: 'Any JSON API, from request templates',
  config: RestConfig,
  credentials: HttpCredentials,
  mapping: ({ requests: { update } }) => scriptedMapping([...pathsIn(update?.path), ...pathsIn(update?.body)]),
  abilities: ({ requests }) => scriptedAbilities((action) => action in requests),
  open(config, credentials, { line, attributes }) {
    const api = new RemoteApi(line, config.base_url, authorizerOf(credentials, line));
    return scriptedConnector(restScript(api, config), attributes);
  },
};
