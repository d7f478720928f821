import { once } from 'node:events';
import { createServer } from 'node:http';
import { Settings } from '@tenure/platform/runtime';
import { Egress } from './egress';
import { Outbound } from './outbound';

// The address check alone: nothing connects to these.
it.each([
  '127.0.0.1',
  '10.1.2.3',
  '172.16.0.1',
  '192.168.1.1',
  '169.254.0.7',
  '100.64.0.1',
  '0.0.0.0',
  '224.0.0.1',
  '::1',
  '::',
  'fe80::1',
  'fd00::1',
  '::ffff:10.0.0.1',
  '::a00:1',
  '64:ff9b::a00:1',
  '2002:a00:1::',
])('refuses %s unless it is listed', (address) => {
  expect(new Egress([]).permits('target.example', address)).toBe(false);
  expect(new Egress(['target.example']).permits('Target.example', address)).toBe(true);
});

it('permits public addresses and listed ranges', () => {
  const egress = new Egress(['10.1.0.0/16', 'fd00::1']);
  const permitted = ['11.0.0.1', '2600::1', '10.1.2.3', '::ffff:10.1.2.3', 'fd00::1'];
  expect([...permitted, '10.2.0.1', 'fd00::2'].filter((address) => egress.permits('host', address))).toEqual(permitted);
});

it('reaches a loopback server only when that is listed, by address or by name, and follows no redirect', async () => {
  let calls = 0;
  const server = createServer((_, response) => response.writeHead(302, { location: `/${++calls}` }).end()).listen(
    0,
    '127.0.0.1',
  );
  await once(server, 'listening');
  const get = async (host, TENURE_EGRESS_ALLOW) => {
    const outbound = new Outbound(new Settings({ TENURE_EGRESS_ALLOW }));
    return outbound
      .request({ method: 'GET', url: new URL(`http://${host}:${server.address().port}`) })
      .finally(() => outbound.onApplicationShutdown());
  };
  try {
    for (const host of ['127.0.0.1', 'localhost', '2130706433'])
      await expect(get(host, '')).rejects.toThrow('TENURE_EGRESS_ALLOW');
    expect([
      (await get('127.0.0.1', '127.0.0.0/8')).status,
      (await get('localhost', 'localhost')).status,
      calls,
    ]).toEqual([302, 302, 2]);
  } finally {
    server.close();
  }
});
