import { applyDecorators, Catch, type RpcExceptionFilter, UseFilters } from '@nestjs/common';
import { type CustomTransportStrategy, MessagePattern, Server } from '@nestjs/microservices';
import { type Answer, answerOf, unavailable } from '@tenure/platform/runtime';
import { lastValueFrom, type Observable, throwError } from 'rxjs';
import { type Bus, type Command, RESPONDERS, type Responder, route, type Route } from '../bus';

/** Nest would otherwise turn every error into "Internal server error" before the transport sees it. */
@Catch()
class KeepErrors implements RpcExceptionFilter {
  catch(error: unknown): Observable<never> {
    return throwError(() => error);
  }
}

/** Marks the controller method that answers a route, and holds it to the route's types. */
export function Answers<Payload, Result>(target: Route<Payload, Result>) {
  return <Method extends (command: Command<Payload>) => Promise<Result>>(
    controller: object,
    key: string,
    descriptor: TypedPropertyDescriptor<Method>,
  ): void => {
    applyDecorators(MessagePattern(target.name), UseFilters(new KeepErrors()))(controller, key, descriptor);
  };
}

export function ping(service: Responder): Route<null, null> {
  return route(service, 'ping', true);
}

/** Serves a Nest application's message handlers on either bus. */
export class BusTransport extends Server implements CustomTransportStrategy {
  constructor(private readonly bus: Bus) {
    super();
  }

  listen(callback: () => void): void {
    const patterns = [...this.getHandlers().keys()];
    for (const service of RESPONDERS.filter((name) => patterns.some((pattern) => pattern.startsWith(`${name}.`)))) {
      this.addHandler(ping(service).name, () => Promise.resolve(null));
      this.bus.serve(service, (name, command) => this.dispatch(name, command));
    }
    callback();
  }

  close(): void {
    // The bus outlives the transport, and the host closes it.
  }

  on(): never {
    throw new Error('The bus transport emits no events.');
  }

  unwrap(): never {
    throw new Error('The bus transport has no client of its own; inject Bus.');
  }

  private dispatch(name: string, command: Command<unknown>): Promise<Answer<unknown>> {
    const handler = this.getHandlerByPattern(name);
    if (handler === null) return Promise.reject(unavailable(`This version of the service does not answer ${name}.`));
    return answerOf<unknown>(async () => lastValueFrom(this.transformToObservable(await handler(command))));
  }
}
