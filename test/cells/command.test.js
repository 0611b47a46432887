import { expect, test } from 'vitest';
import { asCsv, workspace } from '../support/cli.js';
import { record } from './support.js';

const { samples, sent } = record(3.84e6, 1e-3, [{ sample: 999, ssbIndex: 2 }]);
const TUNED = '--sample-rate 3.84e6 --ssb-offset 0 --scs 15';

test('cells reads the formats of radios and of tools', async () => {
  const { run, write } = workspace();
  const metadata = {
    global: { 'core:datatype': 'cf32_le', 'core:sample_rate': 3.84e6 },
    captures: [{ 'core:frequency': 2134.85e6 }],
  };
  write(
    'a.cs16',
    Int16Array.from(samples, (value) => 100 * value),
  );
  const input = Uint8Array.from(samples, (value) => 128 + 10 * value);
  write('a.csv', `I,Q\n${asCsv(samples, 2)}`);
  write('a.sigmf-data', samples);
  write('a.sigmf-meta', JSON.stringify(metadata));
  const others = ['a.cs16 --skip 500', 'a.csv', '- --sample-type cu8'];
  for (const args of ['a.sigmf-meta', ...others.map((file) => `${file} ${TUNED}`)]) {
    const { stdout } = await run(`cells ${args} --json`, { input });
    expect(JSON.parse(stdout), args).toMatchObject({ blocks: [{ ...sent[0], sample: 999 }] });
  }
});

test('cells prints a table, and says so when it finds nothing', async () => {
  const { run, write, refuses } = workspace();
  write('a.cf32', samples);
  expect((await run(`cells a.cf32 ${TUNED}`)).stdout).toMatch(/\n999 +371 +2 +341 +0 +[01]{24} .*\ncell 371: SFN 341/);
  const { stdout, stderr } = await run(`cells a.cf32 ${TUNED} --skip 2000 --json`);
  expect([JSON.parse(stdout), stderr]).toEqual([{ blocks: [] }, expect.stringMatching(/found no SS\/PBCH block/)]);
  await refuses('cells a.cf32 --ssb-offset 0', /give --sample-rate/);
});

test('decode names cells for a raw recording, and not for symbols', async () => {
  const { launch, write, refuses } = workspace();
  write('a.cf32', samples);
  write('whole.cf32', samples.subarray(0, 8 * 864));
  write('qpsk.cf32', samples.map(Math.sign));
  const pbch = '--nr pbch --modulation qpsk --backend cpu --workers 1';
  await refuses(`decode a.cf32 ${pbch}`, /no multiple of.*w2scan cells/);
  await refuses(`decode qpsk.cf32 ${pbch}`, /no multiple of(?!.*cells)/);
  expect((await launch(`decode whole.cf32 ${pbch}`).done).stderr).toMatch(/every frame failed[^]*w2scan cells/);
});
