import { Body, Controller, Query, Req } from '@nestjs/common';
import { getOperation, OPERATION, type Operation } from '@tenure/operations/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { CommandRunner, type Fields } from '@tenure/platform/event-store';
import {
  bodyOf,
  Choice,
  Endpoint,
  Flag,
  PageQuery,
  schema,
  TakesFile,
  Text,
  TextMap,
  Who,
  type Caller,
  type CallerRequest,
} from '@tenure/platform/http';
import { invalid } from '@tenure/platform/runtime';
import type { DateOrder } from '../hr-files/cells/read-date';
import { ROSTER_STATUSES, type RosterStatus } from '../hr-files/cells/status';
import { standardName } from '../hr-files/text/detect-encoding';
import { FileMapping, fileMappings, mappingId, mappingOf, NO_MAPPING } from './file-mappings';
import { ImportStager } from './import-stager';
import { startImport } from './import.routes';

class SourceQuery {
  @Text({ optional: true, description: 'The name of the feed that the file comes from.' }) source: string = 'file';
}

class ImportQuery extends SourceQuery {
  @Choice(['changes', 'full'], {
    optional: true,
    description: "With full, the source's people who are absent from a roster leave.",
  })
  mode?: string;
  @Flag({ optional: true, description: 'Shows what would happen, and applies nothing.' }) dry_run: boolean = false;
  @Text({ optional: true, description: 'For a file that is neither UTF-8 nor UTF-16.' }) encoding?: string;
  @Choice(['dmy', 'mdy'], { optional: true }) date_order?: DateOrder;
  @Text({ optional: true, description: 'For a workbook in which several sheets have people.' }) sheet?: string;
}

class MappingInput {
  @Text({ optional: true, description: 'Ignored; the query names it.' }) source?: string;
  @TextMap({
    optional: true,
    nulls: true,
    description: 'What each header stands for, such as employee_id or department. Null leaves a column out.',
  })
  columns?: Record<string, string | null>;
  @TextMap({ optional: true, choices: ROSTER_STATUSES, description: "What the source's own statuses mean." })
  statuses?: Record<string, RosterStatus>;
  @Choice(['dmy', 'mdy'], { nullable: true }) date_order?: DateOrder | null;
  @Text({ nullable: true }) encoding?: string | null;
  @Text({ nullable: true }) sheet?: string | null;
}

const MAPPING = schema.row(FileMapping, { id: null, tenant_id: null, created_at: null, updated_at: null });

@Controller('imports')
export class ImportsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly commands: CommandRunner,
    private readonly stager: ImportStager,
  ) {}

  @Endpoint('POST /', {
    audit: 'import.started',
    needs: 'intake:write',
    delegation: 'unlimited',
    summary: 'Import a roster or dated events from CSV, XLSX or JSON',
    status: 202,
    returns: OPERATION,
  })
  @TakesFile()
  async start(@Who() caller: Caller, @Query() query: ImportQuery, @Req() request: CallerRequest): Promise<Operation> {
    if (/^(scim$|directory:)/.test(query.source)) throw invalid('source', 'is the name of SCIM or a directory');
    const { columns, statuses, ...saved } = await this.mapping(caller, query);
    const {
      source,
      mode,
      dry_run: dryRun,
      encoding = saved.encoding,
      date_order = saved.date_order,
      sheet = saved.sheet,
    } = query;
    const options = {
      columns,
      statuses,
      encoding: encoding ?? undefined,
      dateOrder: date_order ?? undefined,
      sheet: sheet ?? undefined,
    };
    const staged = await this.stager.stage(caller, bodyOf(request), { source, full: mode === 'full', dryRun, options });
    const id = await this.bus.request(startImport, caller, staged);
    return this.database.read(caller.tenantId, (tx) => getOperation(tx, id));
  }

  @Endpoint('GET /mappings', {
    needs: 'tenant:read',
    summary: 'List the saved mappings',
    returns: schema.page(schema.row(FileMapping)),
  })
  list(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<FileMapping>> {
    return this.database.page(caller.tenantId, { from: 'file_mappings', order: 'source' }, query);
  }

  @Endpoint('GET /mapping', { needs: 'tenant:read', summary: "Read how a source's files are read", returns: MAPPING })
  mapping(@Who() caller: Caller, @Query() { source }: SourceQuery): Promise<Fields<FileMapping>> {
    return this.database.read(caller.tenantId, (tx) => mappingOf(tx, source));
  }

  @Endpoint('PUT /mapping', { needs: 'intake:write', summary: "Say how a source's files are read", returns: MAPPING })
  save(
    @Who() caller: Caller,
    @Query() { source }: SourceQuery,
    @Body() body: MappingInput,
  ): Promise<Fields<FileMapping>> {
    if (body.encoding) standardName(body.encoding);
    return this.commands.run(
      caller,
      async (author) => (await fileMappings.put(author, mappingId(source), { ...NO_MAPPING, ...body, source })).row,
    );
  }
}
