import { readdirSync, readFileSync, mkdirSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as w2scan from '../../src/index.ts';
import { fixture, ROOT, start, succeed, workspace } from '../support/cli.js';

const { createDecoder, encode, InputError, makeCode, parseResults, plotRates, simulate, transmit } = w2scan;
const code = await makeCode({ n: 8 });
const decoder = await createDecoder(code, { backend: 'cpu', workers: 1 });
const nested = '['.repeat(1e5) + ']'.repeat(1e5);
const saved = readFileSync(fixture('format-1/shard-0.json'), 'utf8');

test.each([
  [() => makeCode(64, 32), /options cannot be 64.*\{ n: 64, k: 32 \}/],
  [() => makeCode([64, 32]), /options cannot be an array/],
  [() => simulate(), /options cannot be undefined/],
  [() => createDecoder(code, 'scl'), /options cannot be "scl"/],
  [() => decoder.decode(new Float32Array(8), 0.5), /options cannot be 0.5/],
  [() => simulate({ backend: Promise.resolve(), variance: 1 }), /`backend` cannot be a promise/],
  [() => createDecoder(makeCode()), /promise: await/],
  [() => encode(makeCode(), [1]), /promise: await/],
  [() => encode(code, '1011'), /a string/],
  [() => encode(code, ['1', '0', '1', '1']), /strings/],
  [() => encode(code, [[1, 0, 1, 1]]), /flat array/],
  [() => transmit(code, '10100101', { variance: 1 }), /a string/],
  [() => decoder.decode('10100101', { input: 'bits' }), /a string/],
  [() => plotRates([], { metric: 'bler' }), /`metric` cannot be "bler": use one of fer, ber/],
  [() => plotRates([], { axis: 'snr' }), /`axis` cannot be "snr"/],
  [() => parseResults(saved.replace(/"n": \d+/, `"n": ${nested}`)), /nested more than/],
  [() => makeCode({ n: JSON.parse(nested) }), /`n` cannot be \[\[…\]\]/],
])('mistake %# is an input error that names it: %s', async (mistake, pattern) => {
  const error = await (async () => mistake())().catch((thrown) => thrown);
  expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(pattern)]);
});

test('disposing of a decoder closes it', async () => {
  const disposed = await createDecoder(code, { backend: 'cpu', workers: 1 });
  await disposed[Symbol.asyncDispose]();
  await expect(disposed.decode(new Float32Array(8))).rejects.toThrow('closed');
});

test("the docs' examples, and `await using`, pass strict tsc", async () => {
  const { folder, path, write } = workspace();
  mkdirSync(path('node_modules'));
  symlinkSync(ROOT, path('node_modules/w2scan'));
  const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
  const examples = pages
    .filter((page) => page.endsWith('.md'))
    // A user's own functions would need their types written out.
    .map((page) => readFileSync(join(ROOT, page), 'utf8').split('## Your own parts')[0])
    .flatMap((page) => [...page.matchAll(/^```js\n([^]*?)^```/gm)].map(([, text]) => text));
  examples.push(
    "import { createDecoder, makeCode } from 'w2scan';\nawait using decoder = await createDecoder(await makeCode());",
  );
  const names = examples.map((text, i) => (write(`example-${i}.mts`, text), `example-${i}.mts`));
  const flags = '--strict --noEmit --module nodenext --target es2022 --lib es2023,dom --skipLibCheck'.split(' ');
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  await succeed(start(process.execPath, [tsc, ...flags, ...names], { cwd: folder }));
  expect(names.length).toBeGreaterThan(3);
});
