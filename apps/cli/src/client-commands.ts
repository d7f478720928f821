import type { Command } from 'commander';
import type { ConfigureOptions } from './commands/configure';
import type { Printing } from './commands/everyday';

const JSON_FLAG = ['--json', 'print the result as JSON'] as const;
const PERSON = ['<person>', 'an email address or an employee id'] as const;

const EXAMPLES: Record<string, string[] | undefined> = {
  import: ['staff.xlsx --source workday --full --dry-run'],
  show: ['sam@example.com', '10001 --json'],
  why: ['sam@example.com crm/agent'],
  offboard: ['sam@example.com --to kim@example.com'],
  sync: ['Okta --full'],
  watch: ['01a29501-8ec0-7000-a459-0133b1f21465'],
  export: ['> tenure.yaml', '--schema > tenure.schema.json'],
  plan: ['tenure.yaml'],
  apply: ['tenure.yaml --prune'],
  verify: ['--keep checkpoint.txt', 'pack.json --public-key tenant.pem'],
};

/** The everyday commands, which talk to TENURE_URL with TENURE_TOKEN. */
export function addClientCommands(program: Command, version: string): void {
  program
    .command('show')
    .description("show a person, their access and accounts, what they own, and a leaver's offboarding")
    .argument(...PERSON)
    .option(...JSON_FLAG)
    .action(async (who: string, options: Printing) => (await import('./commands/everyday')).show(who, options));
  program
    .command('why')
    .description('say why a person holds an entitlement, or why not')
    .argument(...PERSON)
    .argument('<entitlement>', 'its name, APPLICATION/NAME, or its id')
    .option(...JSON_FLAG)
    .action(async (who: string, what: string, options: Printing) =>
      (await import('./commands/everyday')).why(who, what, options),
    );
  program
    .command('sync')
    .description('sync a directory now, and wait for it')
    .argument('<directory>', 'its name')
    .option('--full', 'read everyone')
    .option(...JSON_FLAG)
    .action(async (name: string, options: Printing) => (await import('./commands/everyday')).sync(name, options));
  program
    .command('watch')
    .description('follow an operation; exits with 0 if it completes, 3 if it is held, else 1')
    .argument('<operation-id>')
    .option(...JSON_FLAG)
    .action(async (id: string, options: Printing) => (await import('./commands/everyday')).watch(id, options));
  program
    .command('export')
    .description('print the catalogue, policies, roles, SoD rules and state machines as YAML')
    .option('--schema', "print that file's JSON Schema instead")
    .option(...JSON_FLAG)
    .action(async (options: Printing) => (await import('./commands/configure')).exportConfiguration(options));
  for (const [name, description] of [
    ['plan', 'show what a file would change, and who would gain and lose; exits with 2 if anything would'],
    ['apply', 'make Tenure as a file says; exits with 3 if the brake holds a removal'],
  ] as const) {
    program
      .command(name)
      .description(description)
      .argument('<file>')
      .option('--prune', 'delete what the file does not have')
      .option(...JSON_FLAG)
      .action(async (file: string, options: ConfigureOptions) =>
        (await import('./commands/configure')).configure(file, name === 'apply', options),
      );
  }
  program
    .command('mcp')
    .description('serve the Model Context Protocol on standard input and output')
    .action(async () => (await import('./commands/mcp')).mcp(version));

  for (const command of program.commands) {
    const examples = EXAMPLES[command.name()]?.map((example) => `  tenure ${command.name()} ${example}`);
    if (examples) command.addHelpText('after', `\nExamples:\n${examples.join('\n')}`);
  }
}
