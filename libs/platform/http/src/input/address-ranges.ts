import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { Field, type Presence } from './field';

const MOST_RANGES = 200;

function rangeOf(entry: unknown): ReturnType<typeof ipaddr.parseCIDR> | null {
  const [, address = '', bits] = (typeof entry === 'string' ? /^([\da-f.:]+)(?:\/(\d+))?$/i.exec(entry) : null) ?? [];
  const cidr = `${address}/${bits ?? (isIP(address) === 4 ? 32 : 128)}`;
  if (isIP(address) === 0 || !ipaddr.isValidCIDR(cidr)) return null;
  const range = ipaddr.parseCIDR(cidr);
  // A client at such an address is compared as IPv4, so the entry would never match.
  return range[0].range() === 'ipv4Mapped' ? null : range;
}

/** Null for what is no address, as a proxy may send. Some proxies add the client's port. */
export function addressIn(text: string | null | undefined): string | null {
  const bare = (text ?? '').replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
  return isIP(bare) !== 0 && ipaddr.isValid(bare) ? ipaddr.process(bare).toString() : null;
}

/** @param ranges addresses and CIDRs */
export function isWithin(text: string | null, ranges: string[]): boolean {
  const address = addressIn(text);
  if (address === null) return false;
  const parsed = ipaddr.parse(address);
  return ranges.map(rangeOf).some((range) => range?.[0].kind() === parsed.kind() && parsed.match(range));
}

export function AddressRanges(presence: Presence): PropertyDecorator {
  const check = (value: unknown): string | null => {
    if (!Array.isArray(value) || value.length > MOST_RANGES) return `must be a list of ${MOST_RANGES} items at most`;
    const wrong = value.findIndex((entry) => rangeOf(entry) === null);
    return wrong < 0 ? null : `must hold addresses and CIDRs, such as 192.0.2.0/24, which item ${wrong + 1} is not`;
  };
  return Field({ schema: { type: String, isArray: true, maxItems: MOST_RANGES }, check }, presence);
}
