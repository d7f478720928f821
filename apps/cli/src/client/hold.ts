import type { Operation } from './api-client';

/** What the brake has to say of an operation that it holds, or of a dry run that it would hold. */
export function describeHold({ id, status, result }: Operation): string[] {
  const people = result.users_losing === 1 ? '1 person' : `${String(result.users_losing)} people`;
  const summary = (result.summary ?? []).map((sentence) => `  ${sentence}`);
  if (result.would_be_held === true)
    return [`The brake would hold it for approval, since it harms ${people}.`, ...summary];
  if (status !== 'held') return [];
  return [
    `The brake holds operation ${id}, which would harm ${people}.`,
    ...summary,
    `GET /operations/${id}/removals lists them, and POST /operations/${id}/approve or /cancel decides.`,
  ];
}
