import { lookup as resolveName } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';
import { RemoteError } from './remote-error';

type Range = ReturnType<typeof ipaddr.parseCIDR>;

function rangeOf(entry: string): Range | null {
  const [address = '', bits] = entry.split('/');
  if (isIP(address) === 0) return null;
  return ipaddr.parseCIDR(`${address}/${bits ?? (isIP(address) === 4 ? 32 : 128)}`);
}

function refusal(host: string): RemoteError {
  return new RemoteError(`${host} has a private or reserved address. To reach it, add it to TENURE_EGRESS_ALLOW.`, {
    permanent: true,
  });
}

/** Which addresses Tenure may connect to on a tenant's behalf: public ones, and those that the operator has listed. */
export class Egress {
  private readonly ranges: Range[];

  /** @param allowed host names, addresses and CIDRs */
  constructor(private readonly allowed: string[]) {
    this.ranges = allowed.map(rangeOf).filter((range) => range !== null);
  }

  permits(host: string, address: string): boolean {
    const parsed = ipaddr.process(address);
    // Outside 2000::/3 nothing is public, whatever IPv4 address it may stand for.
    const isPublic =
      parsed.range() === 'unicast' && (parsed.kind() === 'ipv4' || parsed.match(ipaddr.parseCIDR('2000::/3')));
    return (
      isPublic ||
      this.allowed.includes(host.toLowerCase()) ||
      this.ranges.some((range) => range[0].kind() === parsed.kind() && parsed.match(range))
    );
  }

  /** Node looks up names only, so an address is checked here. */
  check(host: string): void {
    const bare = host.replace(/^\[|\]$/g, '');
    if (isIP(bare) !== 0 && !this.permits(bare, bare)) throw refusal(host);
  }

  /** The socket connects to the very addresses that were checked, so a name cannot change its answer in between. */
  readonly lookup: LookupFunction = (host, options, callback) => {
    resolveName(host, { ...options, all: true }, (error, found) => {
      const permitted = error ? [] : found.filter(({ address }) => this.permits(host, address));
      const [first] = permitted;
      if (first === undefined) callback(error ?? refusal(host), '');
      else callback(null, options.all ? permitted : first.address, first.family);
    });
  };
}
