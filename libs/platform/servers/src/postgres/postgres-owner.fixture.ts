// A program for specs to kill. It starts the PostgreSQL of the given data directory and sends its URL to the parent.
import { startEmbeddedPostgres } from './embedded-postgres';

const [dataDir = ''] = process.argv.slice(2);

// Stands for an owner that is still finishing its work after Ctrl-C.
process.on('SIGINT', () => process.send?.('interrupted'));
process.once('disconnect', () => process.exit());

const { url } = await startEmbeddedPostgres({ dataDir });
process.send?.(url);
