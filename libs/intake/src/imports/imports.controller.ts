import { Controller, Query, Req } from '@nestjs/common';
import { getOperation, OPERATION, type Operation } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import {
  bodyOf,
  type Caller,
  type CallerRequest,
  Choice,
  Endpoint,
  Flag,
  TakesFile,
  Text,
  Who,
} from '@tenure/platform/http';
import { readEventFile } from '../event-files/read-event-file';
import { ImportStager } from './import-stager';
import { startImport } from './import.routes';

class ImportQuery {
  @Text({ optional: true, description: 'The name of the feed that the file comes from.' }) source: string = 'file';
  @Choice(['events'], { optional: true, description: 'Nobody leaves for being absent from a file of events.' })
  mode?: string;
  @Flag({ optional: true, description: 'Reads the file and applies nothing.' }) dry_run: boolean = false;
  @Text({ optional: true, description: 'For a file that is neither UTF-8 nor UTF-16.' }) encoding?: string;
  @Choice(['dmy', 'mdy'], { optional: true }) date_order?: 'dmy' | 'mdy';
}

@Controller('imports')
export class ImportsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly stager: ImportStager,
  ) {}

  @Endpoint('POST /', {
    needs: 'intake:write',
    summary: 'Import a CSV file of dated HR events',
    status: 202,
    returns: OPERATION,
  })
  @TakesFile()
  async start(@Who() caller: Caller, @Query() query: ImportQuery, @Req() request: CallerRequest): Promise<Operation> {
    const file = readEventFile(bodyOf(request), { encoding: query.encoding, dateOrder: query.date_order });
    const id = await this.bus.request(
      startImport,
      caller,
      await this.stager.stage(caller, file, query.source, query.dry_run),
    );
    return this.database.read(caller.tenantId, (tx) => getOperation(tx, id));
  }
}
