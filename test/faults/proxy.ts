import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A TCP proxy on loopback whose connections can be cut, and whose far end can move. */
export async function startProxy(stack, port) {
  const sockets = new Set();
  const proxy = { to: port, cut: () => sockets.forEach((socket) => socket.destroy()) };
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: proxy.to, host: '127.0.0.1', noDelay: true });
    for (const [socket, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(socket);
      socket
        .on('error', () => {})
        .on('close', () => sockets.delete(socket) && other.destroy())
        .pipe(other);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  stack.defer(() => proxy.cut(server.close()));
  return Object.assign(proxy, { port: server.address().port });
}
