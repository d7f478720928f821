import { Body, Controller, Param, Query } from '@nestjs/common';
import type { Page } from '@tenure/platform/database';
import { type Caller, Endpoint, PageQuery, schema, Who } from '@tenure/platform/http';
import { getMachine } from '../machines/machines.projection';
import { LINK_FIELDS, LinkDesk, LinkDetails, linkListing, type LinkView, PRESENT, type ShownLink } from './link-desk';

const VIEW: LinkView = {
  type: 'tool',
  columns: 'target_id AS tool_id, (SELECT name FROM tools WHERE tools.id = target_id) AS tool_name',
};
const returns = schema.object({ ...LINK_FIELDS, tool_id: schema.id, tool_name: schema.text });

@Controller('nhi/:id/tools')
export class ToolGrantsController {
  constructor(private readonly links: LinkDesk) {}

  @Endpoint('GET /', { needs: 'access:read', summary: "List an agent's tools", returns: schema.page(returns) })
  list(@Who() caller: Caller, @Param('id') id: string, @Query() query: PageQuery): Promise<Page<ShownLink>> {
    return this.links.list(caller, linkListing(VIEW, { ...PRESENT, 'user_id = ?': id }), query, (tx) =>
      getMachine(tx, id),
    );
  }

  @Endpoint('POST /:tool_id', { needs: 'access:write', summary: 'Grant a tool to an agent', status: 201, returns })
  grant(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Param('tool_id') toolId: string,
    @Body() body: LinkDetails,
  ): Promise<ShownLink> {
    return this.links.add(caller, VIEW, id, toolId, body);
  }

  @Endpoint('DELETE /:tool_id', { needs: 'access:write', summary: 'Take a tool from an agent', returns })
  revoke(@Who() caller: Caller, @Param('id') id: string, @Param('tool_id') toolId: string): Promise<ShownLink> {
    return this.links.remove(caller, VIEW, id, toolId);
  }
}
