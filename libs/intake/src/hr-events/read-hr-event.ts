import type { HrEvent, Profile } from '@tenure/lifecycle/contract';
import {
  AttributesField,
  checkInput,
  Choice,
  DateOrTime,
  emailProblem,
  ForeignId,
  isRecord,
  Note,
  Text,
  textProblem,
  TimeZone,
} from '@tenure/platform/http';
import { describeFields, type FieldError } from '@tenure/platform/runtime';
import type { Attributes, Json } from '@tenure/rules';

export class HrEventInput {
  @ForeignId({ description: 'Each (source, id) is applied once.' }) id!: string;
  @Text() source!: string;
  @Choice(['joiner', 'mover', 'leaver', 'cancel']) type!: HrEvent['type'];
  @ForeignId({ description: "Becomes the user's external_id." }) person_id!: string;
  @DateOrTime({ nullable: true }) effective_at?: string | null;
  @DateOrTime({ nullable: true }) occurred_at?: string | null;
  @TimeZone({ nullable: true }) time_zone?: string | null;
  @AttributesField({ nullable: true, description: 'A merge patch.' }) attributes?: Attributes | null;
  @Note() reason?: string | null;
  @ForeignId({ nullable: true, description: 'The id of the event that this corrects or cancels.' }) replaces?:
    string | null;
}

export type ReadHrEvent = { event: HrEvent; warnings: string[] } | { errors: FieldError[] };

const KNOWN = ['effective_at', 'occurred_at', 'time_zone', 'attributes', 'replaces'];

/** A feed may add fields of its own. But if a misspelt `effective_at` were ignored, a future leaver would leave today. */
function misspelt(raw: Record<string, unknown>): FieldError[] {
  return Object.keys(raw).flatMap((field) => {
    const stem = /^(effective|occurr?ed|time.?zone|attributes?$|replaces?$)/i
      .exec(field)?.[1]
      ?.slice(0, 4)
      .toLowerCase();
    const meant = KNOWN.find((name) => stem !== undefined && name.startsWith(stem));
    return meant === undefined || meant in raw
      ? []
      : { field: field.slice(0, 100), message: `is not a field; use ${meant}` };
  });
}

function ownField(value: Json): string | null {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
  return text === '' ? null : text;
}

export function profileOf({ email, display_name, manager }: Attributes): Partial<Profile> {
  const managerId = manager === undefined ? null : ownField(manager);
  return {
    ...(email !== undefined && { email: ownField(email) }),
    ...(display_name !== undefined && { displayName: ownField(display_name) }),
    ...(manager !== undefined && { manager: managerId === null ? null : { externalId: managerId } }),
  };
}

function ownFieldErrors(attributes: Attributes): FieldError[] {
  return ['email', 'display_name', 'manager'].flatMap((name) => {
    const value = attributes[name] ?? '';
    const text = typeof value === 'object' || typeof value === 'boolean' ? value : ownField(value);
    const message = text === null ? null : name === 'email' ? emailProblem(text) : textProblem(text, 1, 255);
    return message === null ? [] : { field: `attributes.${name}`, message };
  });
}

function problemsOf(input: HrEventInput, attributesReadable: boolean): FieldError[] {
  return [
    ...(attributesReadable ? ownFieldErrors(input.attributes ?? {}) : []),
    ...(input.type === 'cancel' && !input.replaces ? [{ field: 'replaces', message: 'is required for a cancel' }] : []),
    ...(input.replaces && input.replaces === input.id ? [{ field: 'replaces', message: 'must be another event' }] : []),
  ];
}

/** Exporters write an empty text for a field that has no value. */
function withoutBlanks(raw: unknown): unknown {
  return isRecord(raw) ? Object.fromEntries(Object.entries(raw).filter(([, value]) => value !== '')) : raw;
}

/** Who leaves and when is clear, and a bad detail is no reason to let them keep their access. */
function isDetailOfLeaver({ type, effective_at }: HrEventInput, { field }: FieldError): boolean {
  const detail = field === 'reason' || /^attributes\b/.test(field) || (field === 'occurred_at' && !!effective_at);
  return type === 'leaver' && detail;
}

/** The one check of an HR event, whether it came by Kafka, over HTTP or in a file. */
export function readHrEvent(given: unknown): ReadHrEvent {
  const raw = withoutBlanks(given);
  const { input, errors } = checkInput(HrEventInput, raw, { name: 'event', unknownFields: 'ignore' });
  const isGood = (name: string): boolean => errors.every(({ field }) => field !== name);
  if (isRecord(raw)) errors.push(...misspelt(raw), ...problemsOf(input, isGood('attributes')));
  if (!errors.every((error) => isDetailOfLeaver(input, error))) return { errors };
  const usable = Object.entries(isGood('attributes') ? (input.attributes ?? {}) : {});
  const attributes = Object.fromEntries(usable.filter(([name]) => isGood(`attributes.${name}`)));
  return {
    warnings: errors.length > 0 ? [`The leaver counts without its bad details. ${describeFields(errors)}`] : [],
    event: {
      id: input.id,
      source: input.source,
      type: input.type,
      personId: input.person_id,
      effectiveAt: input.effective_at ?? null,
      occurredAt: isGood('occurred_at') ? (input.occurred_at ?? null) : null,
      timeZone: input.time_zone ?? null,
      attributes,
      profile: profileOf(attributes),
      reason: isGood('reason') ? input.reason || null : null,
      replaces: input.replaces ?? null,
    },
  };
}
