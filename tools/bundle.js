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
