import { Optional } from '@tenure/platform/database';
import { type Fields, Resource, ResourceRow } from '@tenure/platform/event-store';
import { Choice, Defaults, Note, PageQuery, Text, Texts } from '@tenure/platform/http';
import { conflict } from '@tenure/platform/runtime';
import { Column, Entity, Index } from 'typeorm';
import type { Managed } from '../managed/managed';
import { raiseRulesVersion } from '../tenant-rules/rules-version';
import { type Entitlement, RISK_LEVELS } from './catalogue.resources';

/** Something that an agent can be allowed to call. */
@Entity('tools')
@Index('tools_by_name', ['tenant_id', 'name'], { unique: true, where: 'deleted_at IS NULL' })
export class Tool extends ResourceRow {
  @Column('text') name!: string;
  @Optional('text') description!: string | null;
  @Column('text') risk_level!: Entitlement['risk_level'];
  @Column('text', { array: true }) required_permissions!: string[];
  @Optional('timestamptz') deleted_at!: string | null;
}

class ToolDetails {
  @Note() description?: string | null;
  @Choice(RISK_LEVELS, { optional: true }) risk_level?: Tool['risk_level'];
  @Texts({ most: 100, optional: true, description: 'An agent needs each of these, beside the grant of the tool.' })
  required_permissions?: string[];
}

const DEFAULTS: Omit<Fields<Tool>, 'name'> = {
  description: null,
  risk_level: 'low',
  required_permissions: [],
  deleted_at: null,
};

@Defaults(DEFAULTS)
class NewTool extends ToolDetails {
  @Text() name!: string;
}

class ToolChanges extends ToolDetails {
  @Text({ optional: true }) name?: string;
}

class ToolQuery extends PageQuery {
  @Text({ optional: true }) name?: string;
}

const tools = new Resource({
  name: 'tool',
  table: Tool,
  verbs: ['deleted'],
  duplicate: () => conflict('duplicate_name', 'Another tool has this name.', 'name'),
  onChange: raiseRulesVersion,
});

export const managedTools: Managed<Tool, NewTool, ToolChanges, ToolQuery> = {
  path: 'nhi/tools',
  one: 'a tool',
  many: 'tools',
  area: 'catalogue',
  resource: tools,
  inputs: { create: NewTool, change: ToolChanges, query: ToolQuery },
  list: ({ name }) => ({ filters: { 'name = ?': name }, order: 'name' }),
  create: async (author, input) => (await tools.create(author, { ...DEFAULTS, ...input })).row,
  update: async (author, { id }, changes) => (await tools.update(author, id, changes)).row,
  uses: { 'links WHERE target_id = $1 AND ended_at IS NULL': 'An agent has been granted this tool.' },
};
