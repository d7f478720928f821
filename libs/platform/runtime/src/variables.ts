import { isIP } from 'node:net';
import { invalid } from './errors';

export type Environment = Record<string, string | undefined>;

const SHORTEST_SECRET = 32;

/** Reads environment variables by kind, and names the one that is wrong. An empty variable counts as unset. */
export class Variables {
  constructor(private readonly environment: Environment) {}

  flag(name: string): boolean | null {
    const value = this.oneOf(name, ['true', 'false']);
    return value === null ? null : value === 'true';
  }

  text(name: string): string | null {
    const value = this.environment[name]?.trim() ?? '';
    return value === '' ? null : value;
  }

  matching(name: string, pattern: RegExp, expectation: string): string | null {
    const value = this.text(name);
    if (value !== null && !pattern.test(value)) throw invalid(name, expectation);
    return value;
  }

  oneOf<Choice extends string>(name: string, choices: readonly Choice[]): Choice | null {
    const value = this.text(name);
    const choice = choices.find((each) => each === value);
    if (value !== null && choice === undefined) throw invalid(name, `must be one of ${choices.join(', ')}`);
    return choice ?? null;
  }

  secret(name: string): string | null {
    return this.matching(name, new RegExp(`^.{${SHORTEST_SECRET},}$`), `needs ${SHORTEST_SECRET} characters or more`);
  }

  count(name: string, most = Infinity): number | null {
    const value = this.matching(name, /^[1-9]\d{0,8}$/, 'must be a whole number above 0');
    if (Number(value) > most) throw invalid(name, `must be ${most} or less`);
    return value === null ? null : Number(value);
  }

  portNumber(name: string): number | null {
    const value = this.text(name);
    if (value === null) return null;
    if (!/^\d+$/.test(value) || Number(value) > 65535) throw invalid(name, 'must be a port from 0 to 65535');
    return Number(value);
  }

  hosts(name: string): string[] {
    const entries = (this.text(name) ?? '')
      .toLowerCase()
      .split(',')
      .map((entry) => entry.trim())
      .filter(Boolean);
    const wrong = entries.find((entry) => {
      const [, address = '', bits = '0'] = /^([^/]+)(?:\/(\d+))?$/.exec(entry) ?? [];
      return isIP(address) === 0 ? !/^[\w.-]+$/.test(entry) : Number(bits) > (isIP(address) === 4 ? 32 : 128);
    });
    if (wrong !== undefined)
      throw invalid(name, `must be a comma list of host names, addresses and CIDRs, without ports: ${wrong}`);
    return entries;
  }

  brokers(name: string): string[] {
    const list = this.matching(name, /^[^\s,/]+:\d+(\s*,\s*[^\s,/]+:\d+)*$/, 'must be a comma list of host:port');
    return list?.split(',').map((broker) => broker.trim()) ?? [];
  }
}
