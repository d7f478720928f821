import { Body, Controller, Param, Query } from '@nestjs/common';
import type { Page } from '@tenure/platform/database';
import { type Caller, Endpoint, PageQuery, schema, Who } from '@tenure/platform/http';
import { ParameterValuesField, roles } from '@tenure/policies/contract';
import type { ParameterValues } from '@tenure/rules';
import { LINK_FIELDS, LinkDesk, LinkDetails, linkListing, type LinkView, PRESENT, type ShownLink } from './link-desk';

class RoleAssignmentInput extends LinkDetails {
  @ParameterValuesField() parameters?: ParameterValues;
}

const VIEW: LinkView = { type: 'role', columns: 'target_id AS role_id, parameters' };
const returns = schema.object({ ...LINK_FIELDS, role_id: schema.id, parameters: schema.json });
const CHANGES = { needs: 'access:write', returns } as const;

@Controller('governance/roles/:id/assignments')
export class RoleAssignmentsController {
  constructor(private readonly links: LinkDesk) {}

  @Endpoint('GET /', {
    needs: 'access:read',
    summary: 'List those to whom a role is assigned by name',
    returns: schema.page(returns),
  })
  list(@Who() caller: Caller, @Param('id') id: string, @Query() query: PageQuery): Promise<Page<ShownLink>> {
    return this.links.list(caller, linkListing(VIEW, { ...PRESENT, 'target_id = ?': id }), query, (tx) =>
      roles.get(tx, id),
    );
  }

  @Endpoint('POST /:user_id', { ...CHANGES, summary: 'Assign a role', status: 201 })
  assign(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Param('user_id') userId: string,
    @Body() body: RoleAssignmentInput,
  ): Promise<ShownLink> {
    return this.links.add(caller, VIEW, userId, id, body);
  }

  @Endpoint('PUT /:user_id', {
    ...CHANGES,
    summary: "Assign a role, or replace its assignment's parameters and expiry",
  })
  replace(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Param('user_id') userId: string,
    @Body() body: RoleAssignmentInput,
  ): Promise<ShownLink> {
    return this.links.add(caller, VIEW, userId, id, { ...body, replace: true });
  }

  @Endpoint('DELETE /:user_id', { ...CHANGES, summary: 'End the assignment of a role' })
  remove(@Who() caller: Caller, @Param('id') id: string, @Param('user_id') userId: string): Promise<ShownLink> {
    return this.links.remove(caller, VIEW, userId, id);
  }
}
