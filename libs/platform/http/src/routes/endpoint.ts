import { applyDecorators, HttpCode, RequestMapping, RequestMethod, SetMetadata } from '@nestjs/common';
import { ApiBearerAuth, ApiExtension, ApiHeader, ApiOperation, ApiResponse } from '@nestjs/swagger';
import { PROBLEM, type Schema } from '../responses/schemas';
import type { Requirement } from './permissions';

export const REQUIREMENT = 'tenure:requirement';

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface EndpointSpec {
  needs: Requirement;
  summary: string;
  status?: 200 | 201 | 202;
  returns: Schema;
}

/** A route, with the permission that it needs. The guard refuses any route that was declared another way. */
export function Endpoint(
  route: `${Method} /${string}`,
  { needs, summary, status = 200, returns }: EndpointSpec,
): MethodDecorator {
  const [method, path] = route.split(' ') as [Method, string];
  const writes = needs.endsWith(':write') || needs === 'tenants:provision';
  return applyDecorators(
    RequestMapping({ path, method: RequestMethod[method] }),
    HttpCode(status),
    SetMetadata(REQUIREMENT, needs),
    ApiOperation({ summary }),
    ApiExtension('x-permission', needs),
    ApiResponse({ status, description: 'Done.', schema: returns }),
    ApiResponse({
      status: 'default',
      description: 'A problem.',
      content: { 'application/problem+json': { schema: PROBLEM } },
    }),
    ...(needs === 'public' ? [] : [ApiBearerAuth()]),
    ...(writes ? [ApiHeader({ name: 'Idempotency-Key', required: false })] : []),
  );
}
