// Uses the package as another project would. It needs the npm registry.
import { rmSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { browserFlags, findBrowser } from '../../src/node/browser.js';
import { start, succeed } from '../support/cli.js';

const PROGRAM = `
import { compare, createDecoder, decodeFile, encode, makeCode, simulate, sourceOfBytes, transmit } from 'w2scan';
import type { Decoded, PolarCode } from 'w2scan';

const code: PolarCode = await makeCode({ n: 64, k: 8 });
const { samples } = await transmit(code, encode(code, [1, 0, 1, 1, 0, 0, 1, 0]), { variance: 0.3, seed: 1, backend: 'cpu' });
const decoder = await createDecoder(code, { backend: 'gpu' });
const decoded: Decoded = await decoder.decode(samples, { track: true });
await decoder.close();
// @ts-expect-error: the types must know the rules' names
export const wrong = () => createDecoder(code, { rule: 'viterbi' });
// @ts-expect-error: and the decoders'
export const misspelt = () => createDecoder(code, { decoder: 'w2scna' });
// @ts-expect-error: in a list too
export const listed = () => simulate({ variance: 1, decoder: ['sc', 'w2scna'] });
// @ts-expect-error: in a comparison
export const compared = () => compare({ variance: 1, decoder: ['sc', 'w2scna'] });
const file = sourceOfBytes(new Uint8Array(), 'y.csv');
// @ts-expect-error: and for a file
export const read = () => decodeFile(file, code, { decoder: 'w2scna' });
export const right = () => [compare({ variance: 1, decoder: ['sc', 'scl'] }), decodeFile(file, code, { decoder: 'sc' })];
export const own = () => simulate({ variance: 1, decoder: ['sc', 'mine'], plugin: ['./parts.mjs'] });
console.log(decoder.backend.kind, decoded.messages.join(''));
`;
const STRICT = '--strict --target es2022 --lib es2023,dom';

// npm hands its own settings down to scripts, and they name this checkout.
export const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(config_local_prefix|package_|lifecycle_)/.test(name)),
);

/** What the page logs first, when Vite serves it in this mode. */
async function loggedByPage(folder, mode) {
  const server = start('node_modules/.bin/vite', [mode, '--host', '127.0.0.1', '--port', '0'], {
    cwd: folder,
    env: { ...env, NO_COLOR: '1' },
  });
  onTestFinished(() => server.kill());
  const url = await new Promise((resolve) =>
    server.stdout.on('data', (text) => /http:\S+/.test(text) && resolve(/http:\S+/.exec(text)[0])),
  );
  const browser = await chromium.launch({ executablePath: await findBrowser(), args: browserFlags(false) });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const logged = new Promise((resolve, reject) => {
    page.on('pageerror', reject).on('console', (message) => message.type() === 'log' && resolve(message.text()));
  });
  await page.goto(url);
  return logged;
}

/** Installs the package from `source` in an empty workspace, and tries the command, the types and a Vite app. */
export async function installAndUse(source, { folder, path, write }) {
  const run = async (line, input) => {
    const [command, ...args] = line.split(' ');
    return (await succeed(start(command, args, { cwd: folder, env, input }))).stdout;
  };
  write('package.json', '{ "type": "module", "private": true }');
  await succeed(
    start(
      'npm',
      [
        'install',
        '--no-audit',
        '--no-fund',
        '--prefer-offline',
        source,
        'typescript',
        'old-typescript@npm:typescript@5.4',
        'vite',
      ],
      {
        cwd: folder,
        env,
      },
    ),
  );

  for (const backend of ['cpu', 'gpu']) {
    const results = JSON.parse(
      await run(`npx w2scan simulate --n 64 --variance 0.8 --frames 500 --json --backend ${backend}`),
    );
    expect([results.backend.kind, results.points[0].frames]).toEqual([backend, 500]);
    expect(results.points[0].frameErrors).toBeGreaterThan(20);
    expect(await run(`npx w2scan decode - --n 8 --backend ${backend}`, '-1,1,-1,1,1,0.2,1,-1\n')).toBe('1,0,1,1\n');
  }

  const throughDawn = 'npx w2scan decode - --n 8 --backend gpu --runtime dawn';
  expect(await run(throughDawn, '-1,1,-1,1,1,0.2,1,-1\n')).toBe('1,0,1,1\n');
  // Dawn is optional, so all that follows must work without it.
  rmSync(path('node_modules/webgpu'), { recursive: true });

  write('main.ts', PROGRAM);
  // Only the newer of the two compilers knows WebGPU by itself.
  await run(
    `node node_modules/old-typescript/bin/tsc main.ts ${STRICT} --module esnext --moduleResolution bundler --noEmit`,
  );
  await run(`node node_modules/typescript/bin/tsc main.ts ${STRICT} --module nodenext --outDir compiled`);
  expect(await run('node compiled/main.js')).toBe('gpu 10110010\n');

  write('index.html', '<script type="module" src="/main.ts"></script>');
  expect(await loggedByPage(folder, 'dev')).toBe('gpu 10110010');
  await run('npx vite build');
  expect(await loggedByPage(folder, 'preview')).toBe('gpu 10110010');
}
