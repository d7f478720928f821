import { once } from 'node:events';
import { createServer } from 'node:tls';
import { Deployment, eventually, Tenant } from '@tenure/platform/testing';
import { makeCertificate } from '../deploy/secured-servers';
import { postgres, suiteStack } from '../servers';

const stack = suiteStack();

it("sends the server's name over TLS, and none for an address", async () => {
  const { key, certificate, file } = await makeCertificate(stack);
  const names = new Set();
  const server = createServer({ key, cert: certificate }, (socket) =>
    socket.on('data', () => names.add(socket.servername)).on('error', () => undefined),
  ).listen(0, '127.0.0.1');
  stack.defer(() => void server.close());
  await once(server, 'listening');
  const env = { NODE_EXTRA_CA_CERTS: file, TENURE_EGRESS_ALLOW: '127.0.0.1,localhost' };
  const tenant = await Tenant.provision((await Deployment.start(stack, { postgres, env })).url);
  for (const host of ['localhost', '127.0.0.1'])
    await tenant.post('/audit/sinks', { name: host, type: 'syslog', url: `tls://${host}:${server.address().port}` });
  await eventually(() => expect(names).toEqual(new Set(['localhost', false])));
});
