import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { isBasicRole, loadDelegate, recordUse, type Delegate, type IdentityType } from '@tenure/lifecycle/contract';
import { Database } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import {
  assertInScope,
  ASSURANCE,
  DELEGATION,
  RateLimits,
  REQUIREMENT,
  SCOPES,
  type Assurance,
  type Caller,
  type CallerRequest,
  type Delegation,
  type Permission,
  type Requirement,
  type Scopes,
} from '@tenure/platform/http';
import { DomainError, forbidden, Gatherer, present, SECOND } from '@tenure/platform/runtime';
import { endedWithMaker } from '@tenure/provisioning/contract';
import { demandStepUp } from '../factors/step-up';
import { assertAddress, hasIpLists } from '../policy/ip-lists';
import { USUAL_POLICY, type SignInPolicy } from '../policy/sign-in-policy';
import { admitDelegate, openTo } from '../roles/admit-delegate';
import { HELD_ROLE, permissionsOf } from '../roles/roles';
import { isProofStale, nextStepOf, unfinishedSignIn, type SessionProofs } from '../sessions/next-step';
import { ACCESS_PREFIX, LIVE_SESSIONS, SessionRow } from '../sessions/session';
import { isUnattended, touchSession } from '../sessions/session-limits';
import { hashSecret, type ApiKeyRow } from './api-key';

type ValidKey = Pick<ApiKeyRow, 'id' | 'tenant_id' | 'user_id' | 'scopes'> & {
  role: string;
  type: IdentityType | null;
  policy: SignInPolicy | null;
  session: (SessionProofs & Pick<SessionRow, 'last_used_at'>) | null;
};

/** A session's use is written down no more often than this. */
const TOUCH_INTERVAL = 10 * SECOND;

function policyOf(table: string): string {
  return `(SELECT to_jsonb(policy) FROM sign_in_policies AS policy WHERE policy.tenant_id = ${table}.tenant_id) AS policy`;
}

// Asked at every request, so a key ends with its user's access. One from before a break does not come back with them.
const VALID_KEY = `
  SELECT key.id, key.tenant_id, key.user_id, key.scopes, users.type, NULL AS session, ${policyOf('key')},
         CASE WHEN key.kind = 'api' AND key.user_id IS NULL THEN 'admin' ELSE coalesce(held.role, 'member') END AS role
  FROM api_keys AS key
  LEFT JOIN users ON users.tenant_id = key.tenant_id AND users.id = key.user_id
  ${HELD_ROLE}
  WHERE key.hash = $1 AND key.kind = $2 AND key.revoked_at IS NULL AND coalesce(key.expires_at > now(), true)
    AND (key.user_id IS NULL OR users.signs_in_since <= key.created_at) AND NOT ${endedWithMaker('key')}`;

const VALID_ACCESS_TOKEN = `
  SELECT sessions.id, sessions.tenant_id, sessions.user_id, NULL AS scopes, users.type, coalesce(held.role, 'member') AS role,
    ${policyOf('sessions')},
    jsonb_build_object('awaits_factor', awaits_factor, 'awaits_password', awaits_password,
      'verified_at', verified_at, 'last_used_at', last_used_at) AS session
  FROM ${LIVE_SESSIONS} ${HELD_ROLE}
  JOIN session_tokens AS token ON token.tenant_id = sessions.tenant_id AND session_id = sessions.id
  WHERE hash = $1 AND kind = 'access' AND token.expires_at > now() AND $2 = 'api'`;

export function bearerOf({ headers }: FastifyRequest): string | undefined {
  return /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
}

@Injectable()
export class PermissionGuard implements CanActivate {
  private readonly lookUps = { key: this.lookUpBy(VALID_KEY), session: this.lookUpBy(VALID_ACCESS_TOKEN) };

  constructor(
    private readonly reflector: Reflector,
    private readonly database: Database,
    private readonly limits: RateLimits,
    private readonly journal: Journal,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const needs = this.reflector.get<Requirement | undefined>(REQUIREMENT, context.getHandler());
    if (needs === undefined) throw forbidden('undeclared_route', 'This route declares no permission.');
    if (needs === 'public') return true;
    const request = context.switchToHttp().getRequest<CallerRequest>();
    const { caller, delegate } = await this.authenticate(needs === 'scim' ? 'scim' : 'api', request);
    this.limits.take(caller.tenantId);
    const named = request.headers['x-tenant-id'];
    if (named !== undefined && String(named).toLowerCase() !== caller.tenantId) {
      throw forbidden('wrong_tenant', "X-Tenant-ID names another tenant than the token's.");
    }
    const { sensitive, during } = this.reflector.get<Assurance | undefined>(ASSURANCE, context.getHandler()) ?? {};
    if (caller.nextStep !== null && !during?.includes(caller.nextStep)) throw unfinishedSignIn(caller.nextStep);
    if (needs !== 'signed-in' && needs !== 'scim' && !caller.permissions.includes(needs))
      throw forbidden('forbidden', `This needs the permission ${needs}.`);
    if (needs === 'signed-in') assertInScope(caller, this.reflector.get<Scopes>(SCOPES, context.getHandler()));
    const delegation = this.reflector.get<Delegation>(DELEGATION, context.getHandler());
    const route = { delegation, writes: needs.endsWith(':write') };
    const admitted =
      delegate === null ? caller : await admitDelegate(this.database, request, { caller, delegate }, route);
    if (sensitive) await demandStepUp(this.database, this.journal, caller);
    request.caller = admitted;
    return true;
  }

  private lookUpBy(statement: string): Gatherer<null, ValidKey[]> {
    return new Gatherer((hashAndKind) => this.database.worker.sql<ValidKey>(statement, hashAndKind.split(' ')));
  }

  private async authenticate(
    kind: ApiKeyRow['kind'],
    request: FastifyRequest,
  ): Promise<{ caller: Caller; delegate: Delegate | null }> {
    const secret = bearerOf(request);
    const isSession = secret?.startsWith(ACCESS_PREFIX) === true;
    const [key] =
      secret === undefined
        ? []
        : await this.lookUps[isSession ? 'session' : 'key'].add(`${hashSecret(secret)} ${kind}`, null);
    if (key === undefined) {
      throw new DomainError(
        'unauthenticated',
        'unauthenticated',
        `Send a valid ${kind === 'scim' ? 'SCIM token' : 'API key or access token'} as "Authorization: Bearer KEY".`,
      );
    }
    const [{ session }, policy, now] = [key, key.policy ?? USUAL_POLICY, Date.now()];
    if (hasIpLists(policy) && (kind === 'api' || policy.ip_lists_cover_scim)) assertAddress(policy, request.ip);
    if (session !== null && Date.parse(session.last_used_at) + TOUCH_INTERVAL < now && !isUnattended(request))
      await this.database.write(key.tenant_id, (tx) => touchSession(tx, policy, key.id));
    const nextStep = session && nextStepOf(session, key.role, policy);
    if (key.user_id !== null && key.type !== 'person') await recordUse(this.database, key.tenant_id, key.user_id);
    const { ofRole, delegate } = await this.roleBehind(key);
    const inScope = ofRole.filter((permission) => key.scopes?.includes(permission) ?? true);
    const caller: Caller = {
      tenantId: key.tenant_id,
      actor: key.user_id === null ? { type: 'api_key', id: key.id } : { type: 'user', id: key.user_id },
      requestId: null,
      keyId: key.id,
      sessionId: isSession ? key.id : null,
      userId: key.user_id,
      role: key.role,
      permissions: nextStep === null ? inScope : [],
      isNarrowed: inScope.length < ofRole.length,
      openRoutes: delegate === null ? undefined : openTo(delegate),
      nextStep,
      mustStepUp: session !== null && isProofStale(session, policy, now),
    };
    return { caller, delegate };
  }

  /** Read at every request, so that a key or a session never has more than its user has now. */
  private async roleBehind({
    tenant_id,
    user_id,
    role,
  }: ValidKey): Promise<{ ofRole: Permission[]; delegate: Delegate | null }> {
    if (isBasicRole(role)) return { ofRole: permissionsOf(role, tenant_id), delegate: null };
    const delegate = await this.database.read(tenant_id, (tx) =>
      loadDelegate(tx, present(user_id, "the role's holder"), role),
    );
    return { ofRole: delegate.authority.permissions, delegate };
  }
}
