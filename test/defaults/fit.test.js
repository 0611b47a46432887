// A poor code that its user did not choose is refused by all that make one, and still decodes.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { gaussianOrder, order5g } from '../../src/code/constructions.ts';
import { parseOrderFile } from '../../src/formats/index-files.ts';
import { drawFrames, informationSetFromOrder, makeCode, simulate } from '../../src/index.ts';
import { asCsv, fixture, workspace } from '../support/cli.js';

const CPU = { backend: 'cpu', workers: 1 };
const LOW_RATE = { n: 1024, k: 128, crc: 'crc11' };
const ORDER_FILE = fixture('cases/long-order.pc');
const ORDER = parseOrderFile(readFileSync(ORDER_FILE, 'utf8'));

const advisedEbn0 = (options) =>
  makeCode(options).then(
    () => undefined,
    ({ note }) => Number(note.parts.find(({ setting }) => setting === 'designEbn0').value),
  );

test.each([
  [LOW_RATE, {}],
  [{ n: 4096, k: 3700 }, {}],
  [{ e: 800, k: 100 }, {}],
  [{ n: 1024, k: 64, channel: 'bec' }, { erasure: 0.81 }],
])('the default design point is refused for %j, and the one advised loses far fewer frames', async (options, noise) => {
  const designEbn0 = await advisedEbn0(options);
  const [kept, advised] = await Promise.all(
    [{ designVariance: 0.5 }, { designEbn0 }].map(async (design) => {
      const code = await makeCode({ ...options, ...design });
      const level = noise.erasure ? noise : { ebn0: designEbn0 };
      return (await simulate({ code, ...level, decoder: 'sc', frames: 2000, ...CPU })).points[0].frameErrors;
    }),
  );
  expect(kept).toBeGreaterThan(3 * advised);
  expect(advised).toBeLessThan(60);
});

test.each(['mc', 'tal-vardy', 'bhattacharyya', 'list-aware'])('so it is for %s', async (construction) =>
  expect(await advisedEbn0({ n: 2048, k: 128, construction })).toBeGreaterThan(0),
);

test.each([
  {},
  { crc: 'crc11' },
  { n: 2 },
  { n: 64, k: 1 },
  { n: 64, k: 64 },
  { n: 64, k: 16, crc: 'crc6' },
  { n: 1024, k: 768 },
  { n: 4096 },
  { e: 700 },
  { channel: 'bec' },
  { ...LOW_RATE, construction: '5g' },
  { ...LOW_RATE, designEbn0: 12 },
  { nr: 'pbch' },
])('%j fits, or is chosen', async (options) => expect(await advisedEbn0(options)).toBeUndefined());

test('a longer order is refused only where it gives a poor code', () => {
  expect(() => informationSetFromOrder(ORDER, 128, 48)).toThrow(/order is for N = 4096, and cut down to 128/);
  expect(informationSetFromOrder(ORDER, 4096, 48)).toHaveLength(48);
  for (const n of [32, 128, 512])
    for (const k of [n / 8, n / 2, (7 * n) / 8]) expect(informationSetFromOrder(order5g(1024), n, k)).toHaveLength(k);
});

test('a longer order that is misread is refused for that, and not for its length alone', async () => {
  const { refuses, write } = workspace();
  write('order.txt', order5g(1024).join(' '));
  await Promise.all([
    refuses('construct --n 128 --construction order.txt --construction-is worst-first', /check --construction-is/),
    refuses(['construct', '--n', '32', '--construction', ORDER_FILE], /use an order for N = 32/),
  ]);
});

test('the commands that make a code refuse it, and decode takes its samples', async () => {
  const { run, refuses, write } = workspace();
  const lowRate = '--n 1024 --k 128 --crc crc11 --backend cpu --workers 1'.split(' ');
  const cutDown = ['--construction', ORDER_FILE, ...'--n 128 --k 48 --backend cpu --workers 1'.split(' ')];
  const remedies = /give --design-ebn0 [\d.]+, or to keep it --design-variance 0.5/;
  write('bits.csv', '0,1\n');
  await Promise.all([
    ...[['construct'], ['encode', 'bits.csv']].map((command) => refuses([...command, ...lowRate], remedies)),
    ...[['construct'], ['simulate', '--crossover', '0.05']].map((command) =>
      refuses([...command, ...cutDown], /long-order.pc: the order is for N = 4096/),
    ),
    run(['construct', ...lowRate, '--ebn0', '2']),
  ]);
  for (const [flags, options] of [
    [lowRate, { ...LOW_RATE, construction: gaussianOrder(1024, 0.5).slice(0, 139) }],
    [cutDown, { n: 128, construction: ORDER.filter((bit) => bit < 128).slice(0, 48) }],
  ]) {
    const code = await makeCode(options);
    const { samples, messages } = await drawFrames(code, 2, { esn0: 12, ...CPU });
    const { stdout } = await run(['decode', '-', ...flags], { input: asCsv(samples, code.n) });
    expect(stdout).toBe(asCsv(messages, code.k));
  }
});
