import { Injectable } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { answerOf, conflict, isId, notFound, present, resultOf } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import { runBulk } from './bulk';
import { discover } from './discovery';
import { documentOf } from './documents/normalise';
import { patched } from './documents/patch';
import { Selection } from './documents/selection';
import { bodyObject, listResponse, namesVersion, type ScimReply, type ScimRequest } from './protocol/messages';
import { USER_TYPE } from './protocol/schemas';
import { findIds, presented, readSearch, versionOf, type ResourceStore } from './resources/resource-store';
import { ScimGroups } from './resources/scim-groups';
import { ScimUsers } from './resources/scim-users';

/** Answers a SCIM request, alone or as part of a bulk. */
@Injectable()
export class ScimRouter {
  private readonly stores: ResourceStore[];

  constructor(
    private readonly database: Database,
    users: ScimUsers,
    groups: ScimGroups,
  ) {
    this.stores = [users, groups];
  }

  async handle(request: ScimRequest): Promise<ScimReply> {
    const { method, path, body } = request;
    const [name = '', id] = path.map((part) => part.toLowerCase());
    const store = this.stores.find(({ type }) => `${type.name.toLowerCase()}s` === name);
    if (path.length > 2) throw notFound('resource');
    if (method === 'POST' && path.length === 1 && name === 'bulk') return runBulk(request, (each) => this.handle(each));
    if (method === 'POST' && (store ? id : name) === '.search')
      return this.search(store ? [store] : this.stores, { ...request, query: bodyObject(body) });
    if (name === 'me') throw conflict('not_implemented', 'A SCIM token belongs to no user.');
    if (store === undefined) return discover(request) ?? Promise.reject(notFound('resource'));
    if (id !== undefined) return this.one(store, request, id);
    if (method === 'GET') return this.search([store], request);
    if (method === 'POST') return { ...(await this.read(store, request, await store.create(request))), status: 201 };
    throw conflict('method_not_allowed', `${method} needs the id of a resource.`);
  }

  private async one(store: ResourceStore, request: ScimRequest, id: string): Promise<ScimReply> {
    const { type } = store;
    const { method, body, query, ifNoneMatch } = request;
    if (!isId(id)) throw notFound(type.name.toLowerCase());
    if (method === 'GET') {
      const reply = await this.read(store, request, id);
      return ifNoneMatch && namesVersion(ifNoneMatch, reply.version ?? '')
        ? { status: 304, version: reply.version }
        : reply;
    }
    if (method === 'DELETE') return store.delete(request, id).then(() => ({ status: 204 }));
    if (method !== 'PUT' && method !== 'PATCH')
      throw conflict('method_not_allowed', `A resource does not take ${method}.`);
    await store.update(request, id, (before) =>
      method === 'PUT' ? documentOf(type, body) : patched(type, before, body),
    );
    if (method === 'PUT' || type === USER_TYPE || new Selection(type, query).isGiven)
      return this.read(store, request, id);
    // A group's members may be many, and nobody has asked for them.
    return {
      ...(await this.read(store, { ...request, query: { attributes: 'id' } }, id)),
      status: 204,
      body: undefined,
    };
  }

  private async read(store: ResourceStore, { context, base, query }: ScimRequest, id: string): Promise<ScimReply> {
    const selection = new Selection(store.type, query);
    const [stored] = await this.database.read(context.tenantId, (tx) =>
      store.load(tx, [id], (name) => selection.wants(name), base),
    );
    if (stored === undefined) throw notFound(store.type.name.toLowerCase());
    return {
      status: 200,
      body: selection.of(presented(store.type, stored, base)),
      location: `${base}/${store.type.name}s/${id}`,
      version: versionOf(stored),
    };
  }

  /** Across both kinds, users come before groups, and a kind that lacks the filter's attributes has no match. */
  private async search(stores: ResourceStore[], { context, base, query }: ScimRequest): Promise<ScimReply> {
    const readings = await Promise.all(
      stores.map((store) => answerOf(() => Promise.resolve({ store, search: readSearch(store.type, query) }))),
    );
    const usable = readings.some((reading) => 'result' in reading)
      ? readings.filter((reading) => 'result' in reading)
      : readings;
    const searches = usable.map(resultOf);
    return this.database.read(context.tenantId, async (tx) => {
      const resources: Attributes[] = [];
      let total = 0;
      for (const { store, search } of searches) {
        const selection = new Selection(store.type, query);
        const found = await findIds(tx, store.relation, {
          ...search,
          offset: Math.max(search.offset - total, 0),
          count: search.count - resources.length,
        });
        const loaded =
          found.ids.length === 0 ? [] : await store.load(tx, found.ids, (name) => selection.wants(name), base);
        const byId = new Map(loaded.map((stored) => [stored.id, stored]));
        resources.push(
          ...found.ids.map((id) => selection.of(presented(store.type, present(byId.get(id), 'the resource'), base))),
        );
        total += found.total;
      }
      return listResponse(resources, total, (searches[0]?.search.offset ?? 0) + 1);
    });
  }
}
