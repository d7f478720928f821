import { Body, Controller } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { Endpoint, schema, TextMap, Who, type Caller } from '@tenure/platform/http';
import { invalid, messageOf } from '@tenure/platform/runtime';
import { alternativesOf, mappingInForce, type Mapping } from '../mappings/mapped-particulars';
import { parseTarget } from './filters/parse-filter';
import { USER_TYPE } from './protocol/schemas';
import { scimMappingId, scimMappingOf, scimMappings } from './resources/user-mapping';

class ScimMappingInput {
  @TextMap({
    nulls: true,
    description: "For each attribute, SCIM's path, beside the usual ones. Null leaves one of those out.",
  })
  mapping!: Mapping;
}

const returns = schema.object({ mapping: schema.json });

@Controller('admin/scim/mapping')
export class ScimMappingController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /', { needs: 'tenant:read', summary: "Read how SCIM's values become attributes", returns })
  async get(@Who() caller: Caller): Promise<{ mapping: Mapping }> {
    return { mapping: await this.database.read(caller.tenantId, scimMappingOf) };
  }

  @Endpoint('PUT /', {
    needs: 'tenant:write',
    summary: 'Change that, for each user from their next change on',
    returns,
  })
  async set(@Who() caller: Caller, @Body() { mapping }: ScimMappingInput): Promise<{ mapping: Mapping }> {
    for (const [target, source] of Object.entries(mappingInForce({}, mapping))) {
      try {
        for (const path of alternativesOf(source)) parseTarget(USER_TYPE, path);
      } catch (error) {
        throw invalid(`mapping.${target}`, messageOf(error));
      }
    }
    await this.commands.run(caller, (author) => scimMappings.put(author, scimMappingId(caller.tenantId), { mapping }));
    return this.get(caller);
  }
}
