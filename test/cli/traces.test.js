import { expect, test } from 'vitest';
import { mergeResults, simulate } from '../../src/index.ts';
import { workspace } from '../support/cli.js';
import { countsOf, range, uniforms } from '../support/numbers.js';

const next = uniforms(4);
const DBM = range(500).map(() => Math.round(-100 + 40 * next() ** 4));
const RUN = { backend: 'cpu', workers: 1, n: 64, decoder: 'scan', trace: DBM, traceUnit: 'db', signalPower: -80 };

test('a run on a trace resumes without its file, and refuses other readings', async () => {
  const { run, refuses, write, json, read } = workspace();
  const command =
    'simulate --backend cpu --workers 1 --n 64 --decoder scan --profile trace --trace noise.csv --signal-power -80';
  write('noise.csv', `other,dBm\n${DBM.map((level, i) => `${i % 3},${level}\n`).join('')}`);
  await refuses(`${command} --column dBm`, /noise.csv: line 2.* --trace-unit db/);
  await refuses(`${command} --trace-unit db`, /500 rows of 2 values.* --column/);
  const whole = `${command} --column dBm --trace-unit db --frames 100 --out run.json`;
  await run(whole);
  write('noise.csv', `${DBM.toReversed().join('\n')}\n`);
  await refuses(
    `${command} --trace-unit db --out run.json --resume`,
    /another experiment: --trace is not the same readings/,
  );
  await run('simulate --backend cpu --workers 1 --out run.json --resume --frames 300');
  const expected = await simulate({ ...RUN, frames: 300 });
  expect([json('run.json').format, countsOf(json('run.json'))]).toEqual([3, countsOf(expected)]);
  expect(expected.points[0].frameErrors).toBeGreaterThan(0);
  await run('plot run.json --out run.csv');
  expect(read('run.csv')).toMatch(/measured trace noise.csv.*,-80,\n/);
});

test('shards of one trace merge, and those of two do not', async () => {
  const shard = async (index, more) => ({
    name: `shard ${index}`,
    results: await simulate({ ...RUN, frames: 300, shard: { index, count: 2 }, ...more }),
  });
  const [first, second, stranger] = [
    await shard(0),
    await shard(1, { trace: Int16Array.from(DBM) }),
    await shard(1, { trace: DBM.with(499, -61) }),
  ];
  expect(countsOf(mergeResults([first, second]).results)).toEqual(countsOf(await simulate({ ...RUN, frames: 300 })));
  expect(() => mergeResults([first, stranger])).toThrow('not the same readings');
});
