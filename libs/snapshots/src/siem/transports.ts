import { once } from 'node:events';
import { connect as connectPlain, isIP } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import { fixedAuthorization, RemoteApi, sendWebhook, type Line } from '@tenure/connectors/contract';
import { derivedId, isoTime, SECOND } from '@tenure/platform/runtime';
import type { ShownEntry } from '../audit/audit-entries';
import { AuditSink } from './sink';

/** Facility 13 is the audit log, and severity 6 is informational. */
const PRIORITY = 13 * 8 + 6;

/** RFC 5424 messages, each after its length. Syslog acknowledges nothing, so the server's closing stands for that. */
async function toSyslog(
  { outbound: { egress }, signal, timeout }: Line,
  { protocol, hostname, port }: URL,
  entries: object[],
): Promise<void> {
  egress.check(hostname);
  const host = hostname.replace(/^\[|\]$/g, '');
  const options = {
    host,
    port: Number(port) || (protocol === 'tls:' ? 6514 : 601),
    lookup: egress.lookup,
    signal,
  };
  // Node sends no name unless it is given one, and TLS allows no address in its place.
  const servername = isIP(host) === 0 ? host : undefined;
  const socket = protocol === 'tls:' ? connectSecurely({ ...options, servername }) : connectPlain(options);
  const frames = entries
    .map((entry) => `<${PRIORITY}>1 ${isoTime(Date.now())} - tenure - audit - ${JSON.stringify(entry)}`)
    .map((message) => `${Buffer.byteLength(message)} ${message}`);
  socket.setTimeout(timeout, () => socket.destroy(new Error('The syslog server did not answer in time.')));
  await once(socket.resume().end(frames.join('')), 'close');
}

/** Names stay in Tenure, where an erasure reaches them. */
export async function sendEntries(
  line: Line,
  { id, tenant_id, type, url }: AuditSink,
  secret: string,
  given: ShownEntry[],
): Promise<void> {
  const entries = given.map(({ actor, actor_name, subject_name, ...entry }) => ({ tenant_id, ...entry }));
  if (type === 'syslog') return toSyslog(line, new URL(url), entries);
  if (type === 'webhook')
    return sendWebhook(
      line,
      url,
      { secret },
      derivedId(id, String(given[0]?.sequence), String(given.length)),
      'audit.entries',
      entries,
    );
  const text = entries
    .map((event) => JSON.stringify({ time: Date.parse(event.at) / SECOND, sourcetype: 'tenure:audit', event }))
    .join('\n');
  await new RemoteApi(line, url, fixedAuthorization(`Splunk ${secret}`)).call('POST', url, { text });
}
