import type { paths } from './schema';

type Method = 'get' | 'post' | 'put' | 'patch' | 'delete';

/** Such as `GET /users/{id}`. */
export type Route = {
  [Path in keyof paths]: {
    [M in Method]: paths[Path][M] extends { responses: unknown } ? `${Uppercase<M>} ${Path}` : never;
  }[Method];
}[keyof paths];

type Described<R> = R extends `${infer M} ${infer Path extends keyof paths}`
  ? paths[Path][Lowercase<M> & Method]
  : never;

export type Answer<R> =
  Described<R> extends { responses: infer All }
    ? All[keyof All & (200 | 201 | 202)] extends { content: { 'application/json': infer Json } }
      ? Json
      : never
    : never;

export type Item<R> = Answer<R> extends { items: (infer One)[] } ? One : never;

export type Body<R> =
  Described<R> extends { requestBody: { content: { 'application/json': infer Json } } } ? Json : object;

export interface Place<R> {
  path?: Described<R> extends { parameters: { path: infer Path } } ? Path : never;
  query?: Described<R> extends { parameters: { query?: infer Query } }
    ? { [Name in keyof NonNullable<Query>]?: string | number | boolean | null }
    : never;
}

export type User = Answer<'GET /users/{id}'>;
export type Connector = Answer<'GET /connectors/{id}'>;
export type Operation = Answer<'GET /operations/{id}'>;
