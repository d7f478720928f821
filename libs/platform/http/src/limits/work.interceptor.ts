import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { finalize, type Observable } from 'rxjs';
import { DomainError } from '@tenure/platform/runtime';
import type { CallerRequest } from '../routes/caller';
import { bytesHeldBy } from './admission';
import { overloaded, Room } from './room';

const TENANT_SHARE = 3 / 4;

/**
 * Counts a request until its work ends, which for a client that has given up is after its connection does.
 * No tenant gets all of the room, and neither do those who have not signed in.
 */
export class WorkInterceptor implements NestInterceptor {
  private readonly all = new Room();
  private readonly byTenant = new Map<string | undefined, Room>();

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const request = context.switchToHttp().getRequest<CallerRequest>();
    const bytes = bytesHeldBy(request);
    if (bytes === null) return next.handle();
    const own = this.byTenant.get(request.caller?.tenantId) ?? new Room(TENANT_SHARE);
    this.byTenant.set(request.caller?.tenantId, own);
    if (!own.fits(1, bytes))
      throw new DomainError('too_many', 'rate_limited', 'This tenant has too many requests under way.');
    if (!this.all.fits(1, bytes)) throw overloaded();
    const count = (sign: number): void => [this.all, own].forEach((room) => room.add(sign, sign * bytes));
    count(1);
    return next.handle().pipe(finalize(() => count(-1)));
  }
}
