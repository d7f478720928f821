import { Body, Controller, Req } from '@nestjs/common';
import { getIdentity } from '@tenure/lifecycle/contract';
import { Database } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import {
  AnyObject,
  Defaults,
  Endpoint,
  publicUrlOf,
  schema,
  Text,
  Who,
  type Caller,
  type CallerRequest,
} from '@tenure/platform/http';
import { Settings } from '@tenure/platform/runtime';
import { tenants } from '../tenants/tenant';
import { addFactor, type Enrolled } from './enrolment';
import { withOwnFactors, type OwnFactors } from './own-factors';
import { beginPasskey, confirmPasskey } from './passkeys';
import { beginTotp, confirmTotp } from './totp';

@Defaults()
class NewTotp {
  @Text({ most: 64, description: 'As the app shows it now.' }) code!: string;
  @Text({ optional: true, most: 100 }) name: string = 'Authenticator app';
}

@Defaults()
class NewPasskey {
  @AnyObject({ description: 'What navigator.credentials.create gave, as JSON.' }) credential!: object;
  @Text({ optional: true, most: 100 }) name: string = 'Passkey';
}

const ENROLS = { needs: 'signed-in', scopes: [], sensitive: true, during: ['enrol'] } as const;
const ENROLLED = {
  ...ENROLS,
  status: 201,
  returns: schema.object({ id: schema.id, recovery_codes: schema.orNull(schema.list(schema.text)) }),
} as const;

/** What the authenticator shows, to tell this account from others. */
async function accountLabel({ tx, session }: OwnFactors): Promise<string> {
  const [{ email }, { name }] = [await getIdentity(tx, session.user_id), await tenants.get(tx, tx.tenantId)];
  return email === null ? name : `${email} (${name})`;
}

@Controller('auth/factors')
export class EnrolmentController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly settings: Settings,
  ) {}

  @Endpoint('POST /totp/options', {
    ...ENROLS,
    summary: 'Get a secret for an authenticator app',
    returns: schema.object({ secret: schema.text, uri: schema.text }),
  })
  totpOptions(@Who() caller: Caller): Promise<{ secret: string; uri: string }> {
    return withOwnFactors(this.database, this.journal, caller, async (own) => beginTotp(own, await accountLabel(own)));
  }

  @Endpoint('POST /totp', { ...ENROLLED, summary: 'Add the authenticator app, with its first code' })
  addTotp(@Who() caller: Caller, @Body() { code, name }: NewTotp): Promise<Enrolled> {
    return withOwnFactors(this.database, this.journal, caller, async (own) =>
      addFactor(own, 'totp', name, await confirmTotp(own, code)),
    );
  }

  @Endpoint('POST /passkeys/options', {
    ...ENROLS,
    summary: 'Get the options for navigator.credentials.create',
    returns: schema.json,
  })
  passkeyOptions(@Who() caller: Caller, @Req() request: CallerRequest): Promise<object> {
    const site = publicUrlOf(this.settings, request);
    return withOwnFactors(this.database, this.journal, caller, async (own) =>
      beginPasskey(own, site, await accountLabel(own)),
    );
  }

  @Endpoint('POST /passkeys', { ...ENROLLED, summary: 'Add the passkey' })
  addPasskey(
    @Who() caller: Caller,
    @Body() { credential, name }: NewPasskey,
    @Req() request: CallerRequest,
  ): Promise<Enrolled> {
    const site = publicUrlOf(this.settings, request);
    return withOwnFactors(this.database, this.journal, caller, async (own) =>
      addFactor(own, 'passkey', name, await confirmPasskey(own, site, credential)),
    );
  }
}
