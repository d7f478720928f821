import { isSame, stakeOf } from '@tenure/accounts';
import { destinations } from '@tenure/connectors/contract';
import { AccountShaper } from '../accounts/account-shaper';
import type { ConnectorRow, PendingChange, Shaping, Templates } from '../connectors/connector.resource';

/** The templates as the settings give them, whatever waits for the brake. */
export function proposedTemplates(row: ConnectorRow): Templates {
  return new AccountShaper({ ...row, pending_change: null }).templates;
}

/** Of the templates now in force, those that an edit would replace, and by which someone could be locked out. */
export function templatesAtStake(before: ConnectorRow, edited: ConnectorRow): Templates {
  const inForce = new AccountShaper(before);
  const { templates, naming } = new AccountShaper({ ...edited, pending_change: null });
  const atStake = Object.entries(templates).flatMap(([field, template]) => {
    const isNewName = field === naming.field && field !== inForce.naming.field;
    const old = inForce.templates[isNewName ? inForce.naming.field : field] ?? null;
    // An attribute that is left out stays as it is at the target.
    return template === null || template === old || stakeOf(field, naming.field) === null ? [] : [[field, old]];
  });
  return Object.fromEntries(atStake) as Templates;
}

export function shapingOf({ config, mapping, match_keys }: Shaping): Shaping {
  return { config, mapping, match_keys };
}

/** Only the entries that the change touched, so that later edits of others stay. */
function withoutChange<Entries extends object>(now: Entries, before: Entries, after: Entries): Entries {
  const [was, became] = [
    new Map<string, unknown>(Object.entries(before)),
    new Map<string, unknown>(Object.entries(after)),
  ];
  const isTouched = ([name]: [string, unknown]): boolean =>
    was.has(name) !== became.has(name) || !isSame([was.get(name) ?? null], [became.get(name) ?? null]);
  const untouched = Object.entries(now).filter((entry) => !isTouched(entry));
  return Object.fromEntries([...untouched, ...[...was].filter(isTouched)]) as Entries;
}

/** The settings with a change taken back. An address is not, since the stored credentials are those of the new one. */
export function restoredSettings(row: ConnectorRow, { before, after, kept_templates }: PendingChange): Shaping {
  const isSameAddress = destinations(row.config) === destinations(before.config);
  const restored = {
    config: isSameAddress ? withoutChange(row.config, before.config, after.config) : row.config,
    mapping: withoutChange(row.mapping, before.mapping, after.mapping),
    match_keys: withoutChange(row.match_keys, before.match_keys, after.match_keys),
  };
  // The usual templates follow from the config, so one that stays could carry out the change all the same.
  const templates = proposedTemplates({ ...row, ...restored });
  const overruled = Object.entries(kept_templates).filter(
    ([field, kept]) => Object.hasOwn(templates, field) && templates[field] !== kept,
  );
  return { ...restored, mapping: { ...restored.mapping, ...Object.fromEntries(overruled) } };
}
