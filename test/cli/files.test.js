import { once } from 'node:events';
import { linkSync, readdirSync, statSync, truncateSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { asCsv, workspace } from '../support/cli.js';
import { randomBits } from '../support/numbers.js';

const MESSAGES = asCsv(randomBits(5 * 20, 1), 20);
const CODE = '--n 64 --k 20';

test.each(['csv', 'tsv', 'txt', 'npy', 'f32'])(
  'encode, transmit and decode return the messages through .%s',
  async (type) => {
    const { run, write } = workspace();
    write('m.csv', MESSAGES);
    await run(`encode m.csv ${CODE} --out x.${type}`);
    await run(`transmit x.${type} --n 64 --variance 0.2 --seed 1 --out y.${type}`);
    await run(`decode y.${type} ${CODE} --variance 0.2 --out m2.${type}`);
    const again = await run(`encode m2.${type} ${CODE} --output-format npy`);
    expect(
      (
        await run(`decode - ${CODE}`, {
          input: (await run('transmit - --n 64 --variance 0', { input: again.bytes })).bytes,
        })
      ).stdout,
    ).toBe(MESSAGES);
  },
);

test('the chain runs on the GPU with a saved code, and reports each frame', async () => {
  const { run, write, read } = workspace();
  write('m.csv', MESSAGES);
  await run(
    `construct ${CODE} --construction bhattacharyya --variance 0.3 --crc crc6 --systematic --bit-reversed --permutation 3 --out code.json`,
  );
  await run('encode m.csv --code code.json --backend gpu --out x.npy');
  await run('transmit x.npy --code code.json --backend gpu --ebn0 8 --seed 1 --out y.npy --track true.npy');
  const { stdout, stderr } = await run(
    'decode y.npy --code code.json --backend gpu --layout hardware --report report.csv --track track.csv --soft soft.csv',
  );
  expect(stdout).toBe(MESSAGES);
  expect(stderr).toMatch(/on GPU: [^]*estimated from the samples[^]*decoded 5 frames: 5 verified/);
  expect(read('report.csv')).toMatch(
    /^frame,passed,iterations,qpFailures,meanNoise,halfWindow,status\n(\d,1,7,0,[\d.e-]+,\d+,verified\n){5}$/,
  );
  expect(read('track.csv').split(/[,\n]/)).toHaveLength(5 * 64 + 1);
  expect(read('soft.csv').replace(/[^,\n]+/g, (llr) => Number(llr < 0))).toBe(
    (await run('encode m.csv --code code.json')).stdout,
  );
  expect((await run('decode y.npy --code code.json --decoder genie-scan --true-variance true.npy')).stdout).toBe(
    MESSAGES,
  );
});

test('an order saved as .pc makes the same code', async () => {
  const { run } = workspace();
  await run('construct --n 64 --construction mc --out order.pc');
  expect((await run(`construct ${CODE} --construction order.pc`)).stdout).toBe(
    (await run(`construct ${CODE} --construction mc`)).stdout,
  );
});

test('bad files exit 2 with one line, and leave the output as it was', async () => {
  const { refuses, write, read, folder, path } = workspace();
  write('out.csv', 'precious');
  write('y.csv', '1,1,-1,1\n1,nan,1,1\n');
  write('good.csv', '1,1,-1,1\n');
  linkSync(path('good.csv'), path('alias.csv'));
  await refuses('decode y.csv --n 4 --out out.csv', /y.csv: line 2, column 2: NaN/);
  await refuses('decode good.csv --n 8 --out out.csv', /good.csv: its 4 values are no multiple of N = 8/);
  await refuses('decode good.csv --n 4 --input llr --decoder w2scan --out out.csv', /w2scan needs samples/);
  await refuses('encode good.csv --n 4 --k 4 --out out.csv', /good.csv: line 1, column 3: -1 is not a bit/);
  await refuses('decode missing.csv', /missing.csv: there is no such file/);
  await refuses(
    'decode good.csv --n 4 --out out.csv --report nowhere/report.csv',
    /nowhere\/report.csv: its folder does not exist/,
  );
  await refuses('decode good.csv --n 4 --out alias.csv', /alias.csv is also an input/);
  await refuses('decode good.csv --n 4 --out out.csv --track ./out.csv', /two outputs/);
  expect([read('out.csv'), read('good.csv')]).toEqual(['precious', '1,1,-1,1\n']);
  expect(readdirSync(folder).sort()).toEqual(['alias.csv', 'good.csv', 'out.csv', 'y.csv']);
});

test('a 400 MB file decodes in under 350 MB, and an interrupted decode leaves the output as it was', async () => {
  const { launch, measure, write, read, path, folder } = workspace();
  const frames = 100_000;
  write('y.f32', '');
  truncateSync(path('y.f32'), frames * 4096);
  write('bits.npy', 'precious');
  const command = 'decode y.f32 --backend cpu --workers 2 --variance 0.5 --out bits.npy';

  const interrupted = launch(command);
  await once(interrupted.stderr, 'data');
  await sleep(100);
  interrupted.kill('SIGINT');
  expect([(await interrupted.done).code, read('bits.npy'), readdirSync(folder).sort()]).toEqual([
    130,
    'precious',
    ['bits.npy', 'y.f32'],
  ]);

  const { code, peak } = await measure(command);
  // The file is silence, so no frame meets its check.
  expect([code, statSync(path('bits.npy')).size]).toEqual([3, 128 + frames * 512]);
  expect(peak).toBeLessThan(350e6);
});
