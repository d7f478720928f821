import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { kafkaRunner } from '@tenure/platform/servers';

const require = createRequire(import.meta.url);
const grpc = require('@grpc/grpc-js');
const { StreamsService } = require('@eventstore/db-client/generated/streams_grpc_pb');
const { AppendResp, ReadResp } = require('@eventstore/db-client/generated/streams_pb');
const { Empty } = require('@eventstore/db-client/generated/shared_pb');

const MAX_APPEND_SIZE = 1024 * 1024;

const nameOf = (identifier) => Buffer.from(identifier.getStreamName_asU8()).toString();
const sizeOf = (message) => message.getData_asU8().length + message.getCustomMetadata_asU8().length;

function refusal(code, fields) {
  const metadata = new grpc.Metadata();
  for (const [name, value] of Object.entries(fields)) metadata.set(name, String(value));
  return { code, details: fields.exception, metadata };
}

/** Appends at any revision and forward reads of a stream, on the client's own service definitions. */
export class EventStoreDbStandIn {
  streams = new Map();
  /** A node that this one sends its callers on to. */
  leader = null;
  port = 0;
  server;

  static async start(stack) {
    const standIn = new EventStoreDbStandIn();
    await standIn.listen();
    stack.defer(() => standIn.stop());
    return standIn;
  }

  get url() {
    return `esdb://127.0.0.1:${this.port}?tls=false`;
  }

  async listen() {
    this.server = new grpc.Server();
    this.server.addService(StreamsService, {
      append: (call, answer) => {
        const requests = [];
        call.on('data', (request) => requests.push(request));
        call.on('end', () => call.cancelled || this.append(call, requests, answer));
      },
      read: (call) => this.read(call),
    });
    const bind = promisify(this.server.bindAsync.bind(this.server));
    this.port = await bind(`127.0.0.1:${this.port}`, grpc.ServerCredentials.createInsecure());
  }

  stop() {
    this.server.forceShutdown();
  }

  redirection(call) {
    if (this.leader === null || call.metadata.get('requires-leader')[0] !== 'true') return null;
    const leader = { 'leader-endpoint-host': '127.0.0.1', 'leader-endpoint-port': this.leader.port };
    return refusal(grpc.status.NOT_FOUND, { exception: 'not-leader', ...leader });
  }

  append(call, [header, ...requests], answer) {
    if (this.redirection(call)) return answer(this.redirection(call));
    if (!header.getOptions().hasAny()) return answer({ code: grpc.status.UNIMPLEMENTED });
    const messages = requests.map((request) => request.getProposedMessage());
    if (messages.reduce((sum, message) => sum + sizeOf(message), 0) > MAX_APPEND_SIZE) {
      const fields = { exception: 'maximum-append-size-exceeded', 'maximum-append-size': MAX_APPEND_SIZE };
      return answer(refusal(grpc.status.INVALID_ARGUMENT, fields));
    }
    const name = nameOf(header.getOptions().getStreamIdentifier());
    const stream = [...(this.streams.get(name) ?? []), ...messages];
    this.streams.set(name, stream);
    const success = new AppendResp.Success().setCurrentRevision(String(stream.length - 1)).setNoPosition(new Empty());
    answer(null, new AppendResp().setSuccess(success));
  }

  read(call) {
    if (this.redirection(call)) return call.emit('error', this.redirection(call));
    const options = call.request.getOptions();
    const identifier = options.getStream().getStreamIdentifier();
    const stream = this.streams.get(nameOf(identifier));
    if (!stream)
      call.write(new ReadResp().setStreamNotFound(new ReadResp.StreamNotFound().setStreamIdentifier(identifier)));
    const from = Number(options.getStream().getRevision());
    for (const [index, message] of (stream ?? []).slice(from, from + Number(options.getCount())).entries()) {
      const event = new ReadResp.ReadEvent.RecordedEvent()
        .setId(message.getId())
        .setStreamIdentifier(identifier)
        .setStreamRevision(String(from + index))
        .setData(message.getData_asU8())
        .setCustomMetadata(message.getCustomMetadata_asU8());
      message.getMetadataMap().forEach((value, key) => event.getMetadataMap().set(key, value));
      call.write(new ReadResp().setEvent(new ReadResp.ReadEvent().setEvent(event).setNoPosition(new Empty())));
    }
    call.end();
  }
}

/** The URL of a real server where Docker runs, and else of a stand-in. */
export async function provideEventStoreDb(stack) {
  if (process.env.TENURE_TEST_EVENT_STORE_URL) return process.env.TENURE_TEST_EVENT_STORE_URL;
  if ((await kafkaRunner()) !== 'docker') return (await EventStoreDbStandIn.start(stack)).url;
  const { GenericContainer, Wait } = await import('testcontainers');
  const container = await new GenericContainer('eventstore/eventstore:24.10')
    .withEnvironment({ EVENTSTORE_INSECURE: 'true' })
    .withExposedPorts(2113)
    .withWaitStrategy(Wait.forHealthCheck())
    .start();
  stack.defer(() => container.stop());
  return `esdb://${container.getHost()}:${container.getMappedPort(2113)}?tls=false`;
}
