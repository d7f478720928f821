import { Readable } from 'node:stream';
import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { mergeMap, type Observable } from 'rxjs';
import type { CallerRequest } from './caller';

/** A record within a limit can refer to one beyond it, such as a manager. A route that streams masks its own rows. */
export class MaskInterceptor implements NestInterceptor {
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const limit = context.switchToHttp().getRequest<CallerRequest>().caller?.limit;
    if (limit === undefined) return next.handle();
    return next
      .handle()
      .pipe(mergeMap(async (answer: unknown) => (answer instanceof Readable ? answer : limit.mask(answer))));
  }
}
