import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const DOCUMENT = 'docs/reference/openapi.json';
const STAMP = 'dist/console/.sources';

/** What the console's forms are made from: each route's permission, and the schema of its body. */
function routes() {
  const { paths, components } = JSON.parse(readFileSync(DOCUMENT, 'utf8'));
  // An object inside a body is described by reference, which a form cannot follow.
  const inlined = ({ allOf, ...schema }) => {
    const { $ref, properties, ...own } = { ...allOf?.[0], ...schema };
    if ($ref) return { ...inlined(components.schemas[$ref.split('/').at(-1)]), ...own };
    const inner = properties && Object.entries(properties).map(([name, each]) => [name, inlined(each)]);
    return { ...own, properties: inner && Object.fromEntries(inner) };
  };
  const entries = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { requestBody, 'x-permission': needs, 'x-delegation': delegation }]) => {
      const name = requestBody?.content['application/json']?.schema.$ref?.split('/').at(-1);
      return [
        `${method.toUpperCase()} ${path}`,
        { needs, delegation, body: name && inlined(components.schemas[name]) },
      ];
    }),
  );
  return `export default ${JSON.stringify(Object.fromEntries(entries))}`;
}

function digestOfSources() {
  const own = readdirSync('apps/console', { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && entry.name !== 'schema.d.ts',
  );
  const files = [
    ...own.map(({ parentPath, path, name }) => join(parentPath ?? path, name)).sort(),
    DOCUMENT,
    'package-lock.json',
  ];
  return files.reduce((hash, file) => hash.update(readFileSync(file)), createHash('sha256')).digest('hex');
}

/** Into dist/console, unless that is up to date. */
export async function buildConsole() {
  const digest = digestOfSources();
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === digest) return;
  const { build } = await import('vite');
  const id = 'virtual:routes';
  await build({
    root: 'apps/console',
    base: './',
    configFile: false,
    logLevel: 'error',
    plugins: [
      {
        name: id,
        resolveId: (name) => (name === id ? `\0${id}` : null),
        load: (name) => (name === `\0${id}` ? routes() : null),
      },
    ],
    build: { outDir: '../../dist/console', emptyOutDir: true, assetsDir: 'console', reportCompressedSize: false },
  });
  writeFileSync(STAMP, digest);
}
