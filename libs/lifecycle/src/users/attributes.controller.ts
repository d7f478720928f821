import { Controller } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { Endpoint, schema, Who, type Caller } from '@tenure/platform/http';
import { compareText, isObject, type Json } from '@tenure/rules';
import { UserRow } from './users.projection';

const SAMPLE = 5000;
const MOST_VALUES = 100;

interface AttributeUse {
  attribute: string;
  people: number;
  values: string[];
}

function leavesOf(value: Json, path: string): [string, string][] {
  if (Array.isArray(value)) return value.flatMap((item) => (isObject(item) ? [] : leavesOf(item, path)));
  if (isObject(value))
    return Object.entries(value).flatMap(([name, inner]) => leavesOf(inner, path === '' ? name : `${path}.${name}`));
  return value === null ? [] : [[path, String(value)]];
}

const returns = schema.object({
  items: schema.list(
    schema.object({ attribute: schema.text, people: schema.integer, values: schema.list(schema.text) }),
  ),
});

@Controller('governance/attributes')
export class AttributesController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /', {
    needs: 'users:read',
    delegation: 'any',
    summary: `The attributes of the newest ${SAMPLE} people, each with its commonest values`,
    returns,
  })
  async list(@Who() caller: Caller): Promise<{ items: AttributeUse[] }> {
    const people = await this.database.read(caller, (tx) =>
      tx.sql<UserRow>(`SELECT attributes FROM users WHERE type = 'person' ORDER BY id DESC LIMIT ${SAMPLE}`),
    );
    const byPath = Map.groupBy(
      people.flatMap(({ attributes }) => leavesOf(attributes, '')),
      ([path]) => path,
    );
    const items = [...byPath].map(([attribute, leaves]) => ({
      attribute,
      people: leaves.length,
      values: [...Map.groupBy(leaves, ([, value]) => value)]
        .sort(([, a], [, b]) => b.length - a.length)
        .slice(0, MOST_VALUES)
        .map(([value]) => value),
    }));
    return { items: items.sort((a, b) => b.people - a.people || compareText(a.attribute, b.attribute)) };
  }
}
