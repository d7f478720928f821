import { Injectable } from '@nestjs/common';
import { AccountNaming, type AccountNames } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { abilitiesOf, TARGETS, type ConnectorRow } from '../connectors/connector.resource';
import { AccountShaper } from './account-shaper';

/** Only a connector that enforces renames an account. */
@Injectable()
export class MappedNames extends AccountNaming {
  async current(tx: Transaction): Promise<AccountNames> {
    const connectors = await tx.sql<ConnectorRow>(`SELECT * FROM ${TARGETS} AND mode = 'enforce'`);
    const shapers = connectors.filter((row) => abilitiesOf(row) !== null).map((row) => new AccountShaper(row));
    return (user, attributes, applicationIds) =>
      new Map(
        shapers
          .filter(({ connector: { application_id } }) => application_id === null || applicationIds.has(application_id))
          .map((shaper) => [shaper.connector.id, shaper.nameOf(user, attributes)]),
      );
  }
}
