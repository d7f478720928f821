import { createRequire } from 'node:module';
import { Argument, Command, Option } from 'commander';
import { DomainError, log, messageOf, Settings } from '@tenure/platform/runtime';
import { addClientCommands } from './client-commands';
import type { ImportOptions } from './commands/import';
import type { OffboardOptions } from './commands/offboard';
import type { VerifyOptions } from './commands/verify';
import { SERVICE_NAMES, type ServiceName } from './services';

// This runs as dist/main.js.
const { version } = createRequire(import.meta.url)('../package.json') as { version: string };

const program = new Command('tenure')
  .description('Works out access for joiners, movers and leavers, provisions it, and removes it on time.')
  .version(version)
  .showHelpAfterError()
  .hook('preAction', () => {
    log.level = new Settings(process.env).logLevel;
  });

program
  .command('start')
  .description('run every service in one process')
  .option('--demo', 'load a made-up company into a tenant of its own, once')
  .action(async (options: { demo?: boolean }) => (await import('./commands/start')).start(options));

program
  .command('serve')
  .description('run one service, on the Postgres and Kafka that the settings name')
  .addArgument(new Argument('<service>').choices(SERVICE_NAMES))
  .action(async (name: ServiceName) => (await import('./commands/serve')).serve(name));

program
  .command('migrate')
  .description('bring the database up to date, and see to the topics if the settings name brokers')
  .option('--list-topics', 'print the topics that are needed as JSON, and leave Kafka alone')
  .action(async (options: { listTopics?: boolean }) => (await import('./commands/migrate')).migrate(options));

program
  .command('start-services')
  .description('run each service as its own process, with Postgres and Kafka unless the settings name them')
  .action(async () => (await import('./commands/start-services')).startServices());

program
  .command('kafka')
  .description('run a single-node Kafka on loopback')
  .action(async () => (await import('./commands/kafka')).kafka());

program
  .command('import')
  .description(
    'import a roster or dated events from CSV, TSV, XLSX, JSON or JSON Lines, through TENURE_URL with TENURE_TOKEN',
  )
  .argument('<file>', 'or - for standard input')
  .option('--source <name>', 'the feed that the file comes from', 'file')
  .addOption(
    new Option('--mode <mode>', "with full, the source's people who are absent from a roster leave").choices([
      'changes',
      'full',
    ]),
  )
  .addOption(new Option('--full', 'the same as --mode full').implies({ mode: 'full' }))
  .option('--dry-run', 'show who would join, move and leave, and apply nothing')
  .option('--sheet <name>', 'for a workbook in which several sheets have people')
  .option('--encoding <name>', 'for a file that is neither UTF-8 nor UTF-16, such as windows-1252')
  .addOption(new Option('--date-order <order>', 'for dates such as 01/02/2027').choices(['dmy', 'mdy']))
  .option('--json', 'print the operation as JSON')
  .action(async (file: string, options: ImportOptions) =>
    (await import('./commands/import')).importFile(file, options),
  );

program
  .command('rebuild')
  .description('rebuild the read models from the events; safe while Tenure runs, and sends nothing')
  .option('--tenant <id>', 'only this tenant')
  .option('--json', 'print the result as JSON')
  .action(async (options: { json?: boolean; tenant?: string }) =>
    (await import('./commands/rebuild')).rebuild(options),
  );

program
  .command('offboard')
  .description('make a leaver of someone, archive them, and deal with what they own')
  .argument('<person>', 'an email address or an employee id')
  .addOption(
    new Option('--assets <action>')
      .choices(['transfer-to-manager', 'transfer-to-admin', 'leave-as-is', 'delete'])
      .default('transfer-to-manager'),
  )
  .addOption(new Option('--to <person>', 'transfer their assets to this person').conflicts('assets'))
  .option('--reason <text>')
  .option('--wait <seconds>', 'how long connectors get before the offboarding is shown (default: 10)')
  .option('--yes', 'delete without asking')
  .option('--json', 'print the result as JSON')
  .action(async (who: string, options: OffboardOptions) =>
    (await import('./commands/offboard')).offboard(who, options),
  );

program
  .command('verify')
  .description('check the audit log against its signed checkpoints, or an evidence pack offline')
  .argument('[pack]', 'a JSON file from GET /audit/evidence')
  .option('--public-key <file>', "the tenant's key in PEM, for a pack")
  .option('--keep <file>', 'check that the checkpoint in this file is still there, and then write the latest to it')
  .option('--json', 'print the result as JSON')
  .action(async (pack: string | undefined, options: VerifyOptions) =>
    (await import('./commands/verify')).verifyEvidence(pack, options),
  );

program
  .command('recover')
  .description("give a tenant an admin, with the server's own settings")
  .argument('<tenant-id>')
  .requiredOption('--email <address>', "an active person's, or one that nobody has")
  .option('--json', 'print the result as JSON')
  .action(async (id: string, options: { email: string; json?: boolean }) =>
    (await import('./commands/recover')).recover(id, options),
  );

program
  .command('rotate-master-key')
  .description('seal the keys with TENURE_NEW_MASTER_KEY, or with a new master.key, while Tenure is stopped')
  .option('--json', 'print the result as JSON')
  .action(async (options: { json?: boolean }) =>
    (await import('./commands/rotate-master-key')).rotateMasterKey(options),
  );

addClientCommands(program, version);

try {
  await program.parseAsync();
} catch (error) {
  log.debug({ err: error }, 'The command failed');
  const { code = 'failed', errors = [] } = error instanceof DomainError ? error : {};
  if (process.argv.includes('--json')) console.log(JSON.stringify({ code, detail: messageOf(error), errors }));
  console.error(`tenure: ${messageOf(error)}`);
  process.exitCode = 1;
}
// A driver's leftover timer must not keep a stopped service alive.
process.stdout.write('', () => process.exit());
