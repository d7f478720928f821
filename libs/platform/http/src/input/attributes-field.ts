import { Field, type Presence } from './field';
import { timeZoneProblem, unstorable } from './fields';

export const ATTRIBUTE_LIMITS = { count: 500, depth: 16, bytes: 64 * 1024, nameLength: 255 };

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function nameProblem(name: string): string | null {
  if (name === '__proto__') return 'must not have an attribute named __proto__';
  if (name.length > ATTRIBUTE_LIMITS.nameLength)
    return `must have names of ${ATTRIBUTE_LIMITS.nameLength} characters at most`;
  return unstorable(name);
}

export function attributesProblem(attributes: unknown): string | null {
  if (!isRecord(attributes)) return 'must be an object';
  let count = 0;
  const walk = (value: unknown, depth: number): string | null => {
    if (typeof value === 'string') return unstorable(value);
    if (typeof value === 'number' && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) {
      return 'must give a number this large as text, or its digits would change';
    }
    if (typeof value !== 'object' || value === null) return null;
    if (depth > ATTRIBUTE_LIMITS.depth) return `must be nested ${ATTRIBUTE_LIMITS.depth} levels deep at most`;
    const entries = Object.entries(value);
    if (!Array.isArray(value)) count += entries.length;
    if (count > ATTRIBUTE_LIMITS.count) return `must have ${ATTRIBUTE_LIMITS.count} attributes at most`;
    for (const [name, inner] of entries) {
      const problem = nameProblem(name) ?? walk(inner, depth + 1);
      if (problem !== null) return problem;
    }
    return null;
  };
  const problem = walk(attributes, 1);
  if (problem !== null) return problem;
  if (Buffer.byteLength(JSON.stringify(attributes)) > ATTRIBUTE_LIMITS.bytes) {
    return `must be ${ATTRIBUTE_LIMITS.bytes / 1024} KiB at most`;
  }
  // It decides at which instant a person's dates begin and end.
  const zoneProblem = attributes.time_zone ? timeZoneProblem(attributes.time_zone) : null;
  return zoneProblem && `time_zone ${zoneProblem}`;
}

export function AttributesField(presence: Presence = { optional: true }): PropertyDecorator {
  return Field({ schema: { type: 'object', additionalProperties: true }, check: attributesProblem }, presence);
}
