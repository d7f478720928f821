import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';

/** A real SMTP server on loopback. The list fills with what it is sent. */
export function mailServer(stack, port) {
  const received = [];
  const onData = (stream, { envelope }, done) =>
    simpleParser(stream).then((mail) =>
      done(null, received.push({ ...mail, to: envelope.rcptTo.map(({ address }) => address) })),
    );
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onData,
  });
  server.listen(port, '127.0.0.1');
  stack.defer(() => new Promise((resolve) => server.close(resolve)));
  return received;
}
