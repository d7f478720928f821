import { applyDecorators, HttpCode, RequestMapping, RequestMethod, SetMetadata, UseInterceptors } from '@nestjs/common';
import { ApiBearerAuth, ApiExtension, ApiHeader, ApiOperation, ApiResponse } from '@nestjs/swagger';
import { PROBLEM, type Schema } from '../responses/schemas';
import { AUDIT_ACTION, AuditInterceptor } from './audit.interceptor';
import type { SignInStep } from './caller';
import { usualDelegation, type Delegation } from './delegation';
import type { Requirement, Scopes } from './permissions';

export const REQUIREMENT = 'tenure:requirement';

export const SCOPES = 'tenure:scopes';

export const DELEGATION = 'tenure:delegation';

export const ASSURANCE = 'tenure:assurance';

/** How far a session must have proved who it is. API keys are not asked. */
export interface Assurance {
  /** Whoever has a second factor must have shown it lately. */
  sensitive?: boolean;
  /** The steps of an unfinished sign-in at which the route is open already. */
  during?: readonly SignInStep[];
}

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** A route that needs no permission has to say which keys may call it. */
type Admission = { needs: 'signed-in'; scopes: Scopes } | { needs: Exclude<Requirement, 'signed-in'>; scopes?: never };

export type EndpointSpec = Admission & Assurance & Description;

interface Description {
  /** Unless given, the route is closed to what a limited role adds to a member. */
  delegation?: Delegation;
  summary: string;
  status?: 200 | 201 | 202 | 302;
  returns: Schema;
  /** What the audit log calls it, for a request that leaves no event of its own. */
  audit?: string;
}

/** A route, with the permission that it needs. The guard refuses any route that was declared another way. */
export function Endpoint(
  route: `${Method} /${string}`,
  {
    needs,
    scopes,
    summary,
    status = 200,
    returns,
    audit,
    sensitive,
    during,
    delegation = usualDelegation(needs),
  }: EndpointSpec,
): MethodDecorator {
  const [method, path] = route.split(' ') as [Method, string];
  const writes = needs.endsWith(':write') || needs === 'tenants:provision';
  return applyDecorators(
    RequestMapping({ path, method: RequestMethod[method] }),
    HttpCode(status),
    SetMetadata(REQUIREMENT, needs),
    SetMetadata(SCOPES, scopes),
    SetMetadata(DELEGATION, delegation),
    SetMetadata(ASSURANCE, { sensitive, during }),
    ApiOperation({ summary }),
    ...(audit === undefined ? [] : [SetMetadata(AUDIT_ACTION, audit), UseInterceptors(AuditInterceptor)]),
    ApiExtension('x-permission', needs),
    ...(scopes === undefined || scopes === 'any' ? [] : [ApiExtension('x-scopes', scopes)]),
    ...(delegation === 'unlimited' ? [] : [ApiExtension('x-delegation', delegation)]),
    ...(sensitive ? [ApiExtension('x-sensitive', true)] : []),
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
