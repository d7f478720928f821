import { useParams } from 'react-router';

/** The id in the page's address. */
export function usePathId(): { id: string } {
  return { id: useParams().id ?? '' };
}
