import type { Type } from '@nestjs/common';
import { type Route, route } from '@tenure/platform/bus';
import type { Listing } from '@tenure/platform/database';
import type { Author, Resource, ResourceRow } from '@tenure/platform/event-store';
import type { PageQuery, Schema } from '@tenure/platform/http';

export interface Edit<Changes> {
  id: string;
  changes: Changes;
}

/** A change that has to reach people names the operation that carries it. */
export type Changed<Row> = Row & { operation_id?: string };

/** A kind of configuration that is created, listed, changed and deleted in the ordinary way. */
export interface Managed<
  Row extends ResourceRow & { deleted_at: string | null },
  New,
  Changes,
  Filter extends PageQuery = PageQuery,
> {
  path: string;
  /** For the API's summaries: "an application", "applications". */
  one: string;
  many: string;
  area: 'catalogue' | 'policies' | 'access';
  /** A limited role's reads narrow its table, so they can be open to one. */
  keepsToLimits?: true;
  resource: Resource<Row>;
  inputs: { create: Type<New>; change: Type<Changes>; query: Type<Filter> };
  /** The response's properties that the table does not describe. */
  shown?: Record<string, Schema>;
  list(query: Filter): Required<Pick<Listing, 'filters' | 'order'>>;
  create(author: Author, input: New): Promise<Changed<Row>>;
  update(author: Author, before: Row, changes: Changes): Promise<Changed<Row>>;
  /** What keeps it from being deleted: a FROM clause in which `$1` is its id, and the refusal. */
  uses: Record<string, string>;
  deleted?(author: Author, before: Row, after: Row): Promise<Changed<Row>>;
}

export type AnyManaged = Managed<ResourceRow & { deleted_at: string | null }, unknown, unknown>;

export interface ManagedRoutes<Row, New, Changes> {
  create: Route<New, Changed<Row>>;
  update: Route<Edit<Changes>, Changed<Row>>;
  delete: Route<string, Changed<Row>>;
}

export function routesOf({ resource: { name } }: AnyManaged): ManagedRoutes<ResourceRow, unknown, unknown> {
  return {
    create: route('policies', `create-${name}`),
    update: route('policies', `update-${name}`),
    delete: route('policies', `delete-${name}`),
  };
}
