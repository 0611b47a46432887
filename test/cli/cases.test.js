import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { asCsv, fixture, workspace } from '../support/cli.js';
import { randomBits } from '../support/numbers.js';

function cases() {
  const tools = workspace();
  cpSync(fixture('cases'), tools.folder, { recursive: true });
  return { ...tools, run: (command, options) => tools.run(`${command} --backend cpu --workers 1`, options) };
}

test('bits, silence and notes are not taken for samples', async () => {
  const { run, launch, refuses, read } = cases();
  const failing = (flags) => launch(`decode ${flags} --backend cpu --workers 1`).done;
  await refuses('decode bits.csv --n 8 --k 4 --backend cpu', /only 0s and 1s.*--input bits/);
  expect((await run('decode bits.csv --n 8 --k 4 --input bits')).stdout).toBe('1,0,1,1\n');
  const silence = await failing('silence.csv --n 64 --k 16 --crc crc24c --decoder scl --report report.csv');
  expect(silence.stderr).toMatch(/1 frame: 1 constant;[^]*silence/);
  expect(read('report.csv')).toMatch(/\n1,0,/);
  expect(await run('decode notes-column.csv --n 8 --k 4')).toMatchObject({
    stdout: '1,0,1,1\n',
    stderr: expect.stringContaining('skipped column "note", which holds text'),
  });
  expect(await failing('time.csv --n 256 --column time')).toMatchObject({ code: 3 });
  expect((await failing('uint8.npy --n 256 --offset 0')).stderr).toMatch(
    /8 constant[^]*if counts, their --offset, with --invert/,
  );
  expect((await run('encode bitstring.txt --n 8 --k 4')).stdout).toBe('1,0,1,0,0,1,0,1\n0,1,1,0,0,1,1,0\n');
});

test.each([
  ['good.npy', /gain 1 fits/],
  ['gain2.npy', /gain (1\.9[5-9]|2\.0[0-4])\d*, found/],
  ['gain0.01.npy', /gain 0\.0(09[7-9]|10[0-2])/],
  ['int16.npy', /gain (39|40)\d\d,/],
  ['llr.npy', /gain 6\.[5-8]/],
  ['uint8.npy', /took 128 for 0[^]*gain 3[12]/],
  ['time.csv', /skipped column "time"/, 1],
  ['series.csv', /unnamed first column/, 1],
  ['series-noindex.csv', /header line/, 1],
])('%s gives the messages', async (name, said, frames = 8) => {
  const { run, read } = cases();
  const { stdout, stderr } = await run(`decode ${name} --n 256`);
  expect(stdout).toBe(read('expected.csv').slice(0, 256 * frames));
  expect(stderr).toMatch(said);
});

test.each([
  ['complex64.bin --n 256', 'cf32'],
  ['float64.raw --n 256', 'f64'],
  ['int16.bin --n 256', 'i16'],
  ['llr-int8.bin --n 8 --k 4 --input llr --decoder sc', 'i8', '1,0,1,1\n'.repeat(4)],
])('%s is named, and decoded as %s', async (given, type, expected) => {
  const { run, refuses, read } = cases();
  await refuses(`decode ${given} --backend cpu`, new RegExp(`--sample-type ${type},`));
  expect((await run(`decode ${given} --sample-type ${type}`)).stdout).toBe(expected ?? read('expected.csv'));
});

test.each([
  ['llr-unit.csv --n 512 --decoder scan', 256],
  ['llr-small.csv --n 256 --decoder sc', 128],
  ['llr-small.csv --n 256 --decoder scl', 128],
])('the noiseless LLRs of %s give all ones', async (given, k) => {
  expect((await cases().run(`decode ${given} --input llr`)).stdout).toBe(asCsv(Array(k).fill(1), k));
});

test('when every frame fails, the likely causes are listed', async () => {
  const { stderr } = await cases().launch('decode good.npy --n 256 --k 100 --crc crc24c --decoder scl --backend cpu')
    .done;
  expect(stderr).toMatch(/every frame failed; likely causes:\n( {2}- .*\n){4,}$/);
  expect(stderr).toMatch(/--construction[^]*--invert[^]*--gain/);
});

test('a file of one long line takes no more memory than one of many lines', async () => {
  const { measure, write } = cases();
  const frames = asCsv(
    Array.from(randomBits(1024, 1), (bit, i) => (1 - 2 * bit + (i % 7) / 17).toFixed(15)),
    1024,
  ).repeat(1000);
  const peak = async (content) => {
    write('y.csv', content);
    const { code, peak } = await measure('decode y.csv --decoder sc --out bits.npy --backend cpu --workers 1');
    expect(code).toBe(0);
    return peak;
  };
  expect(await peak(frames.replaceAll('\n', ','))).toBeLessThan(1.5 * (await peak(frames)));
});

test('no command replaces results without --force, and a rename that is refused for a moment is tried again', async () => {
  const { run, launch, read, write } = cases();
  await run('simulate --n 8 --variance 0.5 --frames 10 --out run.json');
  const results = read('run.json');
  for (const command of ['construct --n 8', 'decode good.npy --n 256', 'encode bitstring.txt --n 4 --k 4']) {
    const { code, stderr } = await launch(`${command} --backend cpu --out run.json`).done;
    expect([code, read('run.json')]).toEqual([2, results]);
    expect(stderr).toMatch(/run.json holds a run's results.*--force\n$/);
  }
  write(
    'busy.cjs',
    `const files = require('node:fs/promises');
    const { rename } = files;
    let refusals = 3;
    files.rename = (...names) => (refusals-- > 0 ? Promise.reject(Object.assign(new Error(), { code: 'EPERM' })) : rename(...names));
    require('node:module').syncBuiltinESMExports();`,
  );
  await run('construct --n 8 --out run.json --force', {
    env: { ...process.env, NODE_OPTIONS: '--require ./busy.cjs' },
  });
  expect(read('run.json')).toContain('informationSet');
});
