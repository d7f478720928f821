import { Body, Controller } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { CommandRunner, type Fields } from '@tenure/platform/event-store';
import {
  Choice,
  Email,
  Endpoint,
  Field,
  Flag,
  Integer,
  Note,
  schema,
  Text,
  Url,
  Who,
  type Caller,
} from '@tenure/platform/http';
import { invalid, newId } from '@tenure/platform/runtime';
import { mergePatch } from '@tenure/rules';
import { queueSummary } from './admin-mail';
import {
  MAIL_KINDS,
  mailSettings,
  MailSettings,
  mailSettingsId,
  placeholdersIn,
  placeholdersOf,
  readMailSettings,
  templateOf,
  type MailKind,
  type Template,
} from './templates';

class BrandChanges {
  @Text({ nullable: true }) from_name?: string | null;
  @Email({ nullable: true }) reply_to?: string | null;
  @Url({ nullable: true }) logo_url?: string | null;
  @Field(
    {
      schema: { type: String, example: '#3b5bdb' },
      check: (value) =>
        typeof value === 'string' && /^#[\da-f]{6}$/i.test(value) ? null : 'must be a colour such as #3b5bdb',
    },
    { nullable: true },
  )
  color?: string | null;
  @Note() footer?: string | null;
  @Integer(1, 366, { nullable: true, description: 'Null for no summary.' }) summary_interval_days?: number | null;
}

class TemplateChanges {
  @Choice(MAIL_KINDS) kind!: MailKind;
  @Flag() enabled?: boolean;
  @Text({ nullable: true, description: 'Null brings back the usual one.' }) subject?: string | null;
  @Text({ nullable: true, most: 10_000 }) body?: string | null;
}

type Shown = Omit<Fields<MailSettings>, 'templates'> & {
  templates: (Template & { kind: MailKind; placeholders: string[] })[];
};

const { text, flag, list, object } = schema;
const returns = schema.row(MailSettings, {
  id: null,
  tenant_id: null,
  created_at: null,
  updated_at: null,
  templates: list(
    object({ kind: schema.choice(MAIL_KINDS), enabled: flag, subject: text, body: text, placeholders: list(text) }),
  ),
});

@Controller('mail')
export class MailSettingsController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /settings', { needs: 'tenant:read', summary: 'Read the branding and the templates', returns })
  async get(@Who() caller: Caller): Promise<Shown> {
    const settings = await this.database.read(caller.tenantId, readMailSettings);
    return {
      ...settings,
      templates: MAIL_KINDS.map((kind) => ({
        kind,
        ...templateOf(settings, kind),
        placeholders: placeholdersOf(kind),
      })),
    };
  }

  @Endpoint('PATCH /settings', { needs: 'tenant:write', summary: 'Change the branding', returns })
  brand(@Who() caller: Caller, @Body() changes: BrandChanges): Promise<Shown> {
    return this.change(caller, () => changes);
  }

  @Endpoint('PATCH /templates', { needs: 'tenant:write', summary: 'Edit one kind of mail, or switch it off', returns })
  edit(@Who() caller: Caller, @Body() { kind, ...changes }: TemplateChanges): Promise<Shown> {
    for (const field of ['subject', 'body'] as const) {
      const unknown = placeholdersIn(changes[field] ?? '').find((name) => !placeholdersOf(kind).includes(name));
      if (unknown !== undefined) throw invalid(field, `may use only ${placeholdersOf(kind).join(', ')}`);
    }
    return this.change(caller, ({ templates }) => ({ templates: mergePatch(templates, { [kind]: changes }) }));
  }

  @Endpoint('POST /summary', { needs: 'tenant:write', summary: 'Mail the admins a summary now', returns: object({}) })
  summarise(@Who() caller: Caller): Promise<object> {
    return this.database.write(caller.tenantId, async (tx) => {
      await queueSummary(tx, newId(), (await readMailSettings(tx)).summary_interval_days ?? 7);
      return {};
    });
  }

  private async change(
    caller: Caller,
    changes: (before: Fields<MailSettings>) => Partial<Fields<MailSettings>>,
  ): Promise<Shown> {
    await this.commands.run(caller, async (author) => {
      const before = await readMailSettings(author.tx);
      return (await mailSettings.put(author, mailSettingsId(author.tx), { ...before, ...changes(before) })).revision;
    });
    return this.get(caller);
  }
}
