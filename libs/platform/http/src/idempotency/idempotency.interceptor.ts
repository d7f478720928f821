import { createHash } from 'node:crypto';
import { Injectable, type CallHandler, type ExecutionContext, type NestInterceptor } from '@nestjs/common';
import { from, lastValueFrom, type Observable } from 'rxjs';
import { conflict, derivedId, invalid } from '@tenure/platform/runtime';
import { digestOfBody, takesBytes } from '../input/body-parser';
import type { Caller, CallerRequest } from '../routes/caller';
import { REQUIREMENT } from '../routes/endpoint';
import { IdempotencyKeys } from './idempotency-keys';

async function fingerprintOf(request: CallerRequest): Promise<string> {
  return createHash('sha256')
    .update(`${request.method} ${request.url} ${await digestOfBody(request)}`)
    .digest('hex');
}

/** A write sent again with the same `Idempotency-Key` gets the first one's response and does nothing. */
@Injectable()
export class IdempotencyInterceptor implements NestInterceptor {
  constructor(private readonly keys: IdempotencyKeys) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const request = context.switchToHttp().getRequest<CallerRequest>();
    const key =
      Reflect.getMetadata(REQUIREMENT, context.getHandler()) === 'scim'
        ? undefined
        : request.headers['idempotency-key'];
    if (key === undefined || request.caller === undefined || ['GET', 'HEAD'].includes(request.method))
      return next.handle();
    if (typeof key !== 'string' || key === '' || key.length > 255) {
      throw invalid('Idempotency-Key', 'must have 1 to 255 characters');
    }
    return from(this.once(request, request.caller, key, next));
  }

  private async once(request: CallerRequest, caller: Caller, key: string, next: CallHandler): Promise<unknown> {
    const { tenantId } = caller;
    const id = derivedId(caller.keyId, key);
    const earlier = await this.keys.take(tenantId, id);
    if (earlier !== null) {
      if (earlier.fingerprint === (await fingerprintOf(request))) return earlier.response;
      throw conflict('idempotency_key_reused', 'This key was used for another request.', 'Idempotency-Key');
    }
    try {
      // If this process dies before the outcome is kept, the service's receipt answers the retry.
      caller.requestId = derivedId(id, takesBytes(request) ? request.url : await fingerprintOf(request));
      const response: unknown = await lastValueFrom(next.handle());
      await this.keys.settle(tenantId, id, { fingerprint: await fingerprintOf(request), response });
      return response;
    } catch (error) {
      await this.keys.release(tenantId, id);
      throw error;
    }
  }
}
