import { expect, test } from 'vitest';
import { record } from '../cells/support.js';
import { fileNamed, open, serveApp } from './support.js';

serveApp();

test('Decode tells a raw recording from symbols, and finds its cells', async () => {
  const { samples, sent } = record(3.84e6, 1e-3, [{ sample: 500 }, { sample: 2000, cellId: 8 }]);
  const page = await open('?backend=cpu#decode');
  await page.getByLabel('Drop your samples').setInputFiles(fileNamed('air.cf32', new Uint8Array(samples.buffer)));
  await page.getByText('ticking “A raw 5G recording”').waitFor();
  await page.getByRole('checkbox', { name: 'A raw 5G recording' }).check();
  await page.getByText('the sample rate is not known').waitFor();
  await page.field('Sample rate, Hz').fill('3.84e6');
  await page.field('Block offset, Hz').fill('0');
  await page.getByText('air.cf32: 2 blocks of 2 cells').waitFor();
  await page.getByRole('cell', { name: sent[1].mib }).waitFor();
  expect(JSON.parse(await page.downloaded('Download the blocks')).blocks).toMatchObject(sent);
});
