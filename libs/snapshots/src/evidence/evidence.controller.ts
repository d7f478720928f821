import { Controller, Param, Query, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { getIdentity, identityStreams, isDecision } from '@tenure/lifecycle/contract';
import { Database } from '@tenure/platform/database';
import { Journal, signingKey, type SigningKey } from '@tenure/platform/event-store';
import { Choice, Endpoint, schema, Who, type Caller } from '@tenure/platform/http';
import { AuditQuery, entriesAfter } from '../audit/audit-entries';
import { Verifier } from '../audit/verifier';
import { gatherEvidence } from './gather-evidence';
import { reportOn } from './report';
import { REPORT_HEADERS } from './report-html';
import { publicPem, SIGNED_PACK, signPack, type SignedPack } from './signed-pack';

class EvidenceQuery extends AuditQuery {
  @Choice(['json', 'html'], { optional: true }) format: string = 'json';
}

/** What is kept about one person, by table. */
const PERSONAL = {
  lifecycle_events: 'lifecycle_events WHERE user_id = $1 ORDER BY created_at',
  assignments: 'assignments WHERE user_id = $1',
  memberships: 'links WHERE user_id = $1',
  scheduled_transitions: 'scheduled_transitions WHERE object_id = $1',
  access_snapshots: 'access_snapshots WHERE user_id = $1',
  source_records: 'feed_records WHERE user_id = $1',
  accounts: 'deliveries WHERE user_id = $1',
  target_accounts: '(SELECT tenant_id, user_id, record::jsonb AS account FROM accounts) AS accounts WHERE user_id = $1',
  attestations: 'attestations WHERE user_id = $1',
  assets: 'assets WHERE owner_id = $1',
  sessions: 'sessions WHERE user_id = $1',
  key_names: 'key_names WHERE user_id = $1',
  second_factors:
    '(SELECT tenant_id, user_id, type, name, created_at, last_used_at FROM factors) AS factors WHERE user_id = $1',
  role: 'user_roles WHERE user_id = $1',
  single_sign_on: 'oidc_links WHERE user_id = $1',
  offboardings: 'offboardings WHERE user_id = $1',
  activity: 'activity WHERE user_id = $1',
  entitlement_uses: 'entitlement_uses WHERE user_id = $1',
  access_requests: 'access_requests WHERE user_id = $1',
  reviews: 'certification_items WHERE user_id = $1',
  risk: 'risk_scores WHERE user_id = $1',
  mail: 'mail_outbox WHERE user_id = $1',
};

@Controller()
export class EvidenceController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly verifier: Verifier,
  ) {}

  @Endpoint('GET /audit/evidence', {
    needs: 'audit:read',
    audit: 'evidence.exported',
    summary: 'An evidence pack for a person or a period: signed JSON, or a report',
    returns: SIGNED_PACK,
  })
  async pack(
    @Who() { tenantId }: Caller,
    @Query() query: EvidenceQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<SignedPack | string> {
    const verification = await this.verifier.verify(tenantId);
    const evidence = await this.database.read(tenantId, (tx) => gatherEvidence(tx, query, verification));
    if (query.format === 'json') return signPack(evidence, await this.key(tenantId));
    reply.headers(REPORT_HEADERS);
    return reportOn(evidence);
  }

  @Endpoint('GET /audit/public-key', {
    needs: 'audit:read',
    summary: 'The key that verifies evidence packs',
    returns: schema.object({ public_key: schema.text }),
  })
  async publicKey(@Who() { tenantId }: Caller): Promise<{ public_key: string }> {
    return { public_key: publicPem(await this.key(tenantId)) };
  }

  @Endpoint('GET /users/:id/export', {
    needs: 'audit:read',
    audit: 'person.exported',
    delegation: 'people',
    summary: 'All that Tenure keeps about one person',
    returns: schema.json,
  })
  export(@Who() caller: Caller, @Param('id') id: string): Promise<object> {
    return this.database.read(caller, async (tx) => {
      const data: Record<string, unknown> = { user: await getIdentity(tx, id) };
      data.facts = (await this.journal.loadOne(tx, identityStreams, id)).events
        .filter(isDecision)
        .flatMap(({ personal }) => personal?.facts ?? []);
      for (const [name, from] of Object.entries(PERSONAL)) data[name] = await tx.sql(`SELECT * FROM ${from}`, [id]);
      return { ...data, audit: await entriesAfter(tx, { subject_id: id }, 0, 100_000) };
    });
  }

  private key(tenantId: string): Promise<SigningKey> {
    return this.database.write(tenantId, (tx) => signingKey(tx, this.journal.keyring, 'evidence'));
  }
}
