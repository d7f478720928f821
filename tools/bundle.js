import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformFile } from '@swc/core';
import { build } from 'esbuild';

/** esbuild cannot emit the decorator metadata that Nest's injection reads, so SWC compiles each file first. */
const swc = {
  name: 'swc',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const { code } = await transformFile(path, { sourceMaps: 'inline' });
      return { contents: code, loader: 'js' };
    });
  },
};

/** Bundles the workspace's own code. Packages stay outside and are resolved when it runs. */
export function bundle(entryPoint, outdir) {
  return build({
    entryPoints: [entryPoint],
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    tsconfig: 'tsconfig.base.json',
    keepNames: true,
    sourcemap: true,
    sourcesContent: false,
    plugins: [swc],
  });
}

/** Imports one of the workspace's TypeScript modules from plain JavaScript. */
export async function load(file) {
  const outdir = resolve('node_modules/.cache/tenure', file.replaceAll(/\W/g, '-'));
  await bundle(file, outdir);
  return import(pathToFileURL(resolve(outdir, `${basename(file, '.ts')}.js`)).href);
}
