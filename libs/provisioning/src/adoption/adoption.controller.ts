import { Controller, Param } from '@nestjs/common';
import { getOperation, OPERATION, type Operation } from '@tenure/operations/contract';
import { Database } from '@tenure/platform/database';
import { assertHolds, Endpoint, Who, type Caller } from '@tenure/platform/http';
import { conflict } from '@tenure/platform/runtime';
import { abilitiesOf, connectors } from '../connectors/connector.resource';
import { startAdoption } from './adoption-runs';

@Controller('connectors/:id')
export class AdoptionController {
  constructor(private readonly database: Database) {}

  @Endpoint('POST /adopt', {
    audit: 'adoption.started',
    needs: 'provisioning:write',
    summary:
      "Make the target's groups entitlements, and its memberships access. Also needs catalogue:write and access:write",
    status: 202,
    returns: OPERATION,
  })
  adopt(@Who() caller: Caller, @Param('id') id: string): Promise<Operation> {
    assertHolds(caller, 'catalogue:write');
    assertHolds(caller, 'access:write');
    return this.database.write(caller.tenantId, async (tx) => {
      const connector = await connectors.get(tx, id);
      if (connector.source_only) throw conflict('source_only', 'This connector is only a source of people.');
      if (!abilitiesOf(connector)?.lists) throw conflict('cannot_list', 'This connector cannot list accounts.');
      if (connector.application_id === null)
        throw conflict('no_application', 'This connector has no application to which entitlements could belong.');
      return getOperation(tx, await startAdoption(tx, connector.id, caller.actor));
    });
  }
}
