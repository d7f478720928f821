import type { Account } from '@tenure/accounts';
import { RemoteError } from '@tenure/platform/outbound';
import { isoTime } from '@tenure/platform/runtime';
import type { Outcome } from './attempt';
import { hasName, type Searched } from './search';
import type { Workbench } from './workbench';

/** Up to this size a listing is cheap, and it also finds what a search cannot: a likeness of names, or an index that lags. */
const SMALL_TARGET = 1000;

const NOT_LISTED =
  'The connector cannot list accounts and finds them by name alone, so one under another name may have been missed.';

function listingFailure({ state }: Workbench): string {
  return `The target could not be read whole. ${state.listing_error ?? ''}`.trim();
}

/** A connector that can list accounts reads them before it first creates one. Answers the error if it could not. */
export function listingBeforeCreation(bench: Workbench): 'done' | 'awaited' | RemoteError {
  const { state, target, attempt } = bench;
  const { commanded_at } = attempt.delivery;
  if (!target.abilities.lists || !state.lists_before_creating || (state.listed_at ?? '') >= commanded_at) return 'done';
  if ((state.listing_failed_at ?? '') < commanded_at) return 'awaited';
  return new RemoteError(`No account is created before the target's own have been read. ${listingFailure(bench)}`, {
    isolated: true,
  });
}

function isKnownByNameAlone({ details }: Account): boolean {
  const keys = [details.employeeNumber, details.externalId, ...details.addresses];
  return keys.every((key) => key === null || hasName(details, key));
}

/** Whether the whole target has been searched for a leaver, by this search or by a listing, and what it takes if not. */
export function concludeSearch(bench: Workbench, { at, complete, refusal }: Searched): Outcome {
  const { state, target, attempt, accounts } = bench;
  const searchedAt = (time: string | null): Outcome => {
    attempt.searched_at = time;
    return { type: 'done', doubt: null };
  };
  if (!target.abilities.lists) {
    // Where a name is all that an account has, asking for each key as a name asks about all. Finding nothing shows nothing of that.
    const existing = accounts.filter(({ gone }) => !gone);
    const namesSuffice = refusal === null && existing.length > 0 && existing.every(isKnownByNameAlone);
    if (complete || namesSuffice) return searchedAt(at);
    return { type: 'done', doubt: refusal === null ? NOT_LISTED : 'The target refused the search for their accounts.' };
  }
  const { search_from, commanded_at } = attempt.delivery;
  const since = isoTime(
    Math.max(Date.parse(search_from ?? commanded_at), Date.parse(commanded_at) + target.abilities.lag),
  );
  const hasFailed = (state.listing_failed_at ?? '') >= since;
  if ((state.listed_at ?? '') >= since) return searchedAt(state.listed_at);
  if (complete && (hasFailed || state.account_count > SMALL_TARGET)) return searchedAt(at);
  if (!hasFailed) return { type: 'awaits_listing' };
  return { type: 'done', doubt: listingFailure(bench), awaitsListing: true };
}
