// Builds the package into dist/. With --embedded, only the modules in build/ that the source imports.
import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'vite';
import { buildKernels, embed } from './build-kernels.js';
import { buildReference } from './build-reference.js';
import { steadySpreads } from './spreads.js';

// Before version 11, `npm pack --ignore-scripts` runs `prepare` all the same.
if (process.env.npm_lifecycle_event === 'prepare' && process.env.npm_config_ignore_scripts === 'true') process.exit();

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const bundle = (options, rest) =>
  build({ configFile: false, logLevel: 'warn', build: { target: 'es2023', ...options }, ...rest });
const licenses = { license: { fileName: 'third-party-licenses.md' } };

await buildKernels();
const [worker] = await bundle(
  { write: false, lib: { entry: 'src/worker.ts', formats: ['iife'], name: 'worker' } },
  { plugins: [steadySpreads] },
);
embed('worker', worker.output[0].code);

if (!process.argv.includes('--embedded')) {
  rmSync('dist', { recursive: true, force: true });
  await bundle({
    ...licenses,
    outDir: 'dist/browser',
    lib: { entry: 'src/index.ts', formats: ['es'], fileName: 'index' },
    // One file, which a page can load without a bundler.
    rolldownOptions: { output: { codeSplitting: false } },
  });
  await bundle(
    {
      ...licenses,
      outDir: 'dist/node',
      ssr: true,
      rolldownOptions: {
        input: { index: 'src/index.ts', cli: 'src/cli/main.ts', 'dawn-probe': 'src/node/dawn-probe.ts' },
      },
    },
    { plugins: [steadySpreads], ssr: { noExternal: true, external: ['playwright-core', 'webgpu'] } },
  );
  chmodSync('dist/node/cli.js', 0o755);
  const runner = { outDir: '../../../dist/runner', emptyOutDir: true, chunkSizeWarningLimit: 2000 };
  await bundle(runner, { root: 'src/node/page', base: './' });
  if (!process.argv.includes('--quick')) {
    await build({ configFile: 'vite.config.ts', logLevel: 'warn' });
    const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
    execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { stdio: 'inherit' });
    // TypeScript before 5.7 refuses a typed array's argument, which only says what kind of buffer it has.
    for (const name of readdirSync('dist/types', { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
      const path = `dist/types/${name}`;
      writeFileSync(path, readFileSync(path, 'utf8').replace(/Array<ArrayBuffer(Like)?>/g, 'Array'));
    }
    // Newer TypeScript has WebGPU's types built in, and they clash with @webgpu/types. These merge with either, or stand in.
    appendFileSync('dist/types/index.d.ts', 'declare global {\n  interface GPU {}\n  interface GPUDevice {}\n}\n');
    await buildReference();
  }
}
