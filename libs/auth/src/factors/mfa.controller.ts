import { Body, Controller, Req } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import {
  AnyObject,
  Endpoint,
  publicUrlOf,
  schema,
  Text,
  Who,
  type Caller,
  type CallerRequest,
} from '@tenure/platform/http';
import { invalid, Settings } from '@tenure/platform/runtime';
import { countAttempt, forgiveAttempts } from '../passwords/attempts';
import { ownId } from '../sessions/sessions.controller';
import type { FactorType } from './factor';
import { markVerified, noteOwn, withOwnFactors, type OwnFactors } from './own-factors';
import { challengePasskey, verifyPasskey } from './passkeys';
import { verifyRecoveryCode } from './recovery-codes';
import { verifyTotp } from './totp';

class Proof {
  @Text({ optional: true, most: 64, description: 'From an authenticator app, or a recovery code.' }) code?: string;
  @AnyObject({ optional: true, description: 'What navigator.credentials.get gave, as JSON.' }) credential?: object;
}

const PROVES = { needs: 'signed-in', scopes: [], during: ['second_factor'] } as const;

/** @returns the type of the factor that it proves */
async function checkProof(own: OwnFactors, site: string, { code = '', credential }: Proof): Promise<FactorType | null> {
  if (credential !== undefined) return (await verifyPasskey(own, site, credential)) ? 'passkey' : null;
  if (await verifyTotp(own, code)) return 'totp';
  return (await verifyRecoveryCode(own, code)) ? 'recovery_codes' : null;
}

/** The same routes finish a sign-in and step a session up. */
@Controller('auth/mfa')
export class MfaController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly settings: Settings,
  ) {}

  @Endpoint('POST /options', {
    ...PROVES,
    summary: 'Get the options for navigator.credentials.get',
    returns: schema.json,
  })
  options(@Who() caller: Caller, @Req() request: CallerRequest): Promise<object> {
    return withOwnFactors(this.database, this.journal, caller, (own) =>
      challengePasskey(own, publicUrlOf(this.settings, request)),
    );
  }

  @Endpoint('POST /verify', { ...PROVES, summary: 'Show a second factor for this session', returns: schema.object({}) })
  async verify(@Who() caller: Caller, @Body() proof: Proof, @Req() request: CallerRequest): Promise<object> {
    if ((proof.code === undefined) === (proof.credential === undefined))
      throw invalid('code', 'or else credential is required, and not both');
    // For the person and not the session, or signing in again would bring ten more guesses.
    const who = { purpose: 'second factor', account: ownId(caller), address: ownId(caller) } as const;
    if (caller.sessionId !== null) await countAttempt(this.database, caller.tenantId, who);
    const proved = await withOwnFactors(this.database, this.journal, caller, async (own) => {
      const type = await checkProof(own, publicUrlOf(this.settings, request), proof);
      if (type === null) return noteOwn(own, 'mfa.failed').then(() => false);
      await forgiveAttempts(own.tx, who);
      await markVerified(own);
      await noteOwn(own, 'mfa.verified', { type });
      return true;
    });
    if (!proved) throw invalid(proof.code === undefined ? 'credential' : 'code', 'is wrong, or has been used');
    return {};
  }
}
