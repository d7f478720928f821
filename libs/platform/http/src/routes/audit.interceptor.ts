import { Injectable, type CallHandler, type ExecutionContext, type NestInterceptor } from '@nestjs/common';
import { from, lastValueFrom, type Observable } from 'rxjs';
import { Database } from '@tenure/platform/database';
import { Journal, recordNotes } from '@tenure/platform/event-store';
import { present } from '@tenure/platform/runtime';
import { isRecord } from '../input/attributes-field';
import type { CallerRequest } from './caller';

export const AUDIT_ACTION = 'tenure:audit';

/** Notes a request that went through, with the ids in its path, or else the id that it answered. */
@Injectable()
export class AuditInterceptor implements NestInterceptor {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const { caller, params } = context.switchToHttp().getRequest<CallerRequest>();
    const { tenantId, actor } = present(caller, 'the caller');
    const action = Reflect.getMetadata(AUDIT_ACTION, context.getHandler()) as string;
    const { id, ...details } = params as Record<string, string | undefined>;
    const noted = lastValueFrom(next.handle()).then(async (response: unknown) => {
      const subjectId =
        id?.toLowerCase() ?? (isRecord(response) && typeof response.id === 'string' ? response.id : null);
      await this.database.write(tenantId, (tx) =>
        recordNotes(tx, this.journal, [{ action, actor, subjectId, details }]),
      );
      return response;
    });
    return from(noted);
  }
}
