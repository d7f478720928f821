import { Body, Controller, Param, Query } from '@nestjs/common';
import { decideIdentities, HR_STATUSES } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, readPage, type Page } from '@tenure/platform/database';
import { Endpoint, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { invalid, notFound, present } from '@tenure/platform/runtime';
import { readHrRecord } from '../hr-events/hr-records';
import { takeHrEvents, type HrResult } from '../hr-events/take-hr-events';
import { DeadLetterRow, DeadLetters, type DeadLetter } from './dead-letters';

class Replay {
  @Text({ optional: true, most: 100_000, description: 'The mended event, as JSON. The stored one, unless given.' })
  value?: string;
}

const returns = schema.row(DeadLetterRow, { sealed: null, value: schema.text, reason: schema.text });

@Controller('hr-events/dead-letters')
export class DeadLettersController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly letters: DeadLetters,
  ) {}

  @Endpoint('GET /', {
    needs: 'lifecycle:read',
    summary: 'List the HR events that could not be used, the newest first',
    returns: schema.page(returns),
  })
  list(@Who() { tenantId }: Caller, @Query() query: PageQuery): Promise<Page<DeadLetter>> {
    return this.database.read(tenantId, async (tx) => {
      const page = await readPage<DeadLetterRow>(tx, { from: 'dead_letters', order: 'created_at DESC, id' }, query);
      const items: DeadLetter[] = [];
      for (const row of page.items) items.push(await this.letters.open(tx, row));
      return { ...page, items };
    });
  }

  @Endpoint('POST /:id/replay', {
    needs: 'intake:write',
    audit: 'dead-letter.replayed',
    summary: 'Send one again. It stays if it is refused again',
    returns: schema.object({ status: schema.choice(HR_STATUSES) }),
  })
  async replay(@Who() caller: Caller, @Param('id') id: string, @Body() { value }: Replay): Promise<HrResult> {
    const stored = await this.get(caller, id);
    const [answer] = await takeHrEvents(
      [readHrRecord({ value: Buffer.from(value ?? stored.value) })],
      'api',
      (commands) => this.bus.request(decideIdentities, caller, commands),
    );
    const result = present(answer, 'the result');
    if (result.status === 'rejected') throw invalid('value', result.error);
    await this.database.write(caller.tenantId, (tx) => tx.deleteAll(DeadLetterRow, 'id', [id]));
    return result;
  }

  @Endpoint('DELETE /:id', { needs: 'intake:write', audit: 'dead-letter.discarded', summary: 'Discard one', returns })
  async discard(@Who() caller: Caller, @Param('id') id: string): Promise<DeadLetter> {
    const letter = await this.get(caller, id);
    await this.database.write(caller.tenantId, (tx) => tx.deleteAll(DeadLetterRow, 'id', [id]));
    return letter;
  }

  private get({ tenantId }: Caller, id: string): Promise<DeadLetter> {
    return this.database.read(tenantId, async (tx) => {
      const row = await tx.find(DeadLetterRow, id);
      if (row === undefined) throw notFound('dead letter');
      return this.letters.open(tx, row);
    });
  }
}
