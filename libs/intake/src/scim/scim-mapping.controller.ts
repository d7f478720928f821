import { Body, Controller } from '@nestjs/common';
import { untilWeighed } from '@tenure/operations/contract';
import { Database } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { Endpoint, schema, TextMap, Who, type Caller } from '@tenure/platform/http';
import { invalid, messageOf } from '@tenure/platform/runtime';
import { alternativesOf, mappingInForce, type Mapping } from '../mappings/mapped-particulars';
import { parseTarget } from './filters/parse-filter';
import { editScimMapping, openChange } from './mapping-changes/mapping-change';
import { USER_TYPE } from './protocol/schemas';
import { ownScimMapping, USUAL_SCIM_MAPPING } from './resources/user-mapping';

class ScimMappingInput {
  @TextMap({
    nulls: true,
    description: "For each attribute, SCIM's path, beside the usual ones. Null leaves one of those out.",
  })
  mapping!: Mapping;
}

interface ShownMapping {
  mapping: Mapping;
  /** The edit that is being weighed or is held. In the answer to an edit, also one that has gone ahead already. */
  operation_id: string | null;
}

const returns = schema.object({ mapping: schema.json, operation_id: schema.orNull(schema.id) });

@Controller('admin/scim/mapping')
export class ScimMappingController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /', { needs: 'tenant:read', summary: "Read how SCIM's values become attributes", returns })
  get(@Who() caller: Caller): Promise<ShownMapping> {
    return this.database.read(caller.tenantId, async (tx) => ({
      mapping: mappingInForce(USUAL_SCIM_MAPPING, await ownScimMapping(tx)),
      operation_id: (await openChange(tx))?.id ?? null,
    }));
  }

  @Endpoint('PUT /', {
    needs: 'tenant:write',
    summary: 'Change that, for each user from their next change on',
    returns,
  })
  async set(@Who() caller: Caller, @Body() { mapping }: ScimMappingInput): Promise<ShownMapping> {
    for (const [target, source] of Object.entries(mappingInForce({}, mapping))) {
      try {
        for (const path of alternativesOf(source)) parseTarget(USER_TYPE, path);
      } catch (error) {
        throw invalid(`mapping.${target}`, messageOf(error));
      }
    }
    const operation_id = await this.commands.run(caller, (author) => editScimMapping(author, mapping));
    if (operation_id !== null) await untilWeighed(this.database, caller.tenantId, operation_id);
    return { ...(await this.get(caller)), operation_id };
  }
}
