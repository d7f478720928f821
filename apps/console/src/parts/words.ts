const OWN: Record<string, string | undefined> = {
  scim: 'SCIM',
  ldap: 'LDAP',
  ssf: 'Shared Signals',
  rest: 'REST',
  api: 'API',
  oidc: 'Single sign-on',
  nhi: 'Machine identity',
  sign_in_policy: 'Sign-in policy',
  signup_enabled: 'Self-registration enabled',
  signup_domains: 'Domains for self-registration',
  entra: 'Entra ID',
  external_id: 'External ID',
  client_id: 'Client ID',
  directory_id: 'Directory ID',
  schema_id: 'Schema ID',
  object_id: 'Person',
  user_id: 'Person',
  member_ids: 'People',
  target_state: 'New state',
  scheduled_at: 'When',
  expires_at: 'Expires',
  parent_role_id: 'Inherits from',
  inactivity_12mo: 'Inactivity',
  hr_feed: 'HR feed',
  admin_manual: 'By an admin',
  PreMover: 'Before a move',
  PreLeaver: 'Before leaving',
  first_match: 'Stop at this policy',
  all_match: 'Go on to later policies',
  connector_type: 'Type',
  micro_certifications: 'Micro-certifications',
  sod_exposure: 'SoD exposure',
  repeat_every_days: 'Repeat every (days)',
  match_keys: 'Keys',
  work_stalled: 'Work has stalled',
  batch_waiting: 'A batch is waiting',
  connector_hanging: 'A connector is hanging',
  account_in_doubt: 'An account is in doubt',
  leaver_refused: 'A leaver needs an admin',
  verification_withdrawn: 'A verification was withdrawn',
  brake_leaver_percent: 'Leavers that a file or directory may name (percent)',
  criteria: 'Given to everyone who matches',
  hr: 'HR',
};

/** An API name, as people read it. */
export function words(name: string): string {
  const plain = name
    .replace(/_id$/, '')
    .replace(/_ids$/, 's')
    .replace(/[._-]/g, ' ')
    .replace(/([a-z])([A-Z])/g, (_, a: string, b: string) => `${a} ${b.toLowerCase()}`);
  const spelt = plain
    .replace(/\b(url|dn|tls|ca|api|scim|ip|mfa|totp|oidc)\b/g, (short) => short.toUpperCase())
    .replace(/\bsod\b/, 'SoD')
    .replace(/ (days|minutes|hours|seconds|percent)$/, ' ($1)');
  return (Object.hasOwn(OWN, name) ? OWN[name] : undefined) ?? spelt.charAt(0).toUpperCase() + spelt.slice(1);
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString()} ${count === 1 ? one : many}`;
}

export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : value === undefined || value === null ? '' : JSON.stringify(value);
}

export function duration(seconds: number): string {
  const [size, unit] = (
    [
      [86_400, 'day'],
      [3600, 'hour'],
      [60, 'minute'],
    ] as const
  ).find(([least]) => seconds >= 2 * least) ?? [1, 'second'];
  return counted(Number((seconds / size).toPrecision(2)), unit);
}

export function inApplication(name: string, application: string | null): string {
  return application === null || name.startsWith(application) ? name : `${application}: ${name}`;
}
