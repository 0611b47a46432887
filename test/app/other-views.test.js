// Decode, Inspect and Check show what they run.
import { expect, test } from 'vitest';
import { drawFrames, encode, formatCodeFile, formatFrames, makeCode, pbchPayload, transmit } from '../../src/index.ts';
import { asCsv } from '../support/cli.js';
import { range } from '../support/numbers.js';
import { fileNamed, open, serveApp } from './support.js';

serveApp();

const CPU = { backend: 'cpu', workers: 1 };
const openDecode = () => open('?backend=cpu#decode');
const drop = (page, ...files) => page.getByLabel('Drop your samples').setInputFiles(files);
const csv = (name, values, width, complex) => fileNamed(name, formatFrames('csv', values, width, complex));

test("an example's settings and gains go with it, and Reset clears the rest", async () => {
  const { samples, messages } = await drawFrames(await makeCode({ n: 64 }), 3, { variance: 0.1, ...CPU });
  const page = await openDecode();
  await page.field('Length N').fill('64');
  await page.button('Try 5G PBCH').click();
  await page.getByText('pbch-symbols.csv: 4 frames, 4 verified').waitFor();
  await drop(page, csv('mine.csv', samples, 64));
  await page.getByText('mine.csv: 3 frames').waitFor();
  expect(await page.downloaded('Download the bits')).toBe(asCsv(messages, 32));
  await page.button('Reset').click();
  await page.getByTestId('summary').waitFor({ state: 'detached' });
  expect(await page.field('Length N').inputValue()).toBe('');
});

test('frames of a smaller K, and a tone, get no tick', async () => {
  const { samples } = await drawFrames(await makeCode({ k: 256, designVariance: 0.5 }), 4, { variance: 0.1, ...CPU });
  const tone = Float32Array.from(range(4096), (t) => Math.sin((t * Math.PI) / 8 + 0.2));
  const page = await openDecode();
  for (const [name, values] of [
    ['small.csv', samples],
    ['tone.csv', tone],
  ]) {
    await drop(page, csv(name, values, 1024));
    await page.getByText(`${name}: 4 frames, 4 settled (no CRC, so none is verified)`).waitFor();
    expect(await page.getByRole('region', { name: 'Frames' }).textContent()).not.toMatch(/✓|passed/);
  }
});

test('files that are dropped together are each used or named, and the form shows a held code', async () => {
  const code = await makeCode({ n: 128, k: 40, crc: 'crc11', permutation: 2 });
  const { samples, gains } = await drawFrames(code, 3, { variance: 0.02, fading: 'rayleigh', ...CPU });
  const page = await openDecode();
  await drop(
    page,
    csv('gains.csv', gains, 128, true),
    csv('rx.csv', samples, 128, true),
    fileNamed('code.json', formatCodeFile(code)),
    fileNamed('notes.txt', '1'),
  );
  await page.getByText('rx.csv: 3 frames, 3 verified').waitFor();
  await page.getByText('Not used: notes.txt.').waitFor();
  const shown = async (name) => [await page.field(name).inputValue(), await page.field(name).isDisabled()];
  expect([await shown('Length N'), await shown('Payload K'), await shown('CRC')]).toEqual([
    ['128', true],
    ['40', true],
    ['crc11', true],
  ]);
  await page.button('Remove code.json').click();
  expect(await shown('Length N')).toEqual(['', false]);
});

test('PBCH chooses QPSK and blames the cell ID first, LLRs choose their decoder, and the report marks each frame', async () => {
  const code = await makeCode({ nr: 'pbch', scramble: 17 });
  const payload = pbchPayload({ mib: range(24).map((i) => i % 2), sfn: 672, halfFrame: 0 }, 17);
  const { samples } = await transmit(code, encode(code, [...payload, ...payload]), {
    modulation: 'qpsk',
    esn0: 8,
    seed: 1,
    ...CPU,
  });
  const page = await openDecode();
  await page.field('5G chain').selectOption('pbch');
  expect(await page.field('Modulation').inputValue()).toBe('qpsk');
  await drop(
    page,
    csv(
      'pbch.csv',
      samples.map((value, i) => (i < 864 ? value : samples[(i * 5) % 863])),
      432,
      true,
    ),
  );
  await page.getByText(/likely causes:\s+- scrambling by the cell's identity[^\n]*“Cell ID”/).waitFor();
  await page.field('Cell ID').fill('18');
  await page.getByText(/likely causes:\s+- another cell[^\n]*“Cell ID”/).waitFor();
  await page.field('Cell ID').fill('2000');
  await page.getByText(/^“Cell ID” cannot be 2000/).waitFor();
  await page.field('Cell ID').fill('17');
  await page.getByText('2 frames, 1 verified, 1 failed').waitFor();
  expect(await page.downloaded('Download the report')).toMatch(
    /,mib,status\n1,1,.*,(01){12},verified\n2,0,.*,failed\n/,
  );
  await page.field('5G chain').selectOption('');
  await page.field('Decoder').selectOption('w2scan');
  await page.field('The file holds').selectOption('llr');
  expect(await page.field('Decoder').inputValue()).toBe('');
});

test('a list shows how sure each frame is, unless its rule is min-sum', async () => {
  const page = await openDecode();
  await page.field('Length N').fill('8');
  await page.field('The file holds').selectOption('llr');
  await page.field('Decoder').selectOption('scl');
  await drop(page, fileNamed('y.csv', '-4,5,-4,3,4,1,5,-3\n-1,2,1,-1,2,-1,1,-2\n'));
  const frames = page.getByRole('region', { name: 'Frames' });
  await frames.getByText('confidence').waitFor();
  expect(await frames.getByText(/%$/).allTextContents()).toEqual(['99.98%', '41%']);
  await page.getByRole('group', { name: 'Decoder' }).locator('summary').click();
  await page.field('Reject above').fill('0.1');
  await page.getByText('1 settled, 1 rejected').waitFor();
  await page.field('Update rule').selectOption('min-sum');
  await page.getByText('2 frames, 2 unchecked').waitFor();
  expect(await frames.getByText('confidence').count()).toBe(0);
});

test('an error that is typed during a long decode stays', async () => {
  const { samples } = await drawFrames(await makeCode(), 40, { variance: 1.5, ...CPU });
  const page = await openDecode();
  await page.field('Decoder').selectOption('hmm-bp');
  await drop(page, csv('long.csv', samples, 1024));
  await page.waitForTimeout(500);
  expect(await page.getByLabel('Decoding', { exact: true }).and(page.locator('progress')).count()).toBe(1);
  await page.field('Payload K').fill('x');
  const alert = page.getByText(/^“Payload K” cannot be "x"/);
  await alert.waitFor();
  await page.waitForTimeout(1500);
  expect([await alert.count(), await page.getByTestId('summary').count()]).toEqual([1, 0]);
});

test('Inspect shows that it works, and Stop ends a search whatever the Frame says', async () => {
  const page = await open('?n=256&noise=0.01,0.02&decoder=w2scan&backend=cpu#inspect');
  await page.getByText('Frame 1.').waitFor();
  const signs = page.evaluate(
    () =>
      new Promise((resolve) => {
        const has = (selector) => document.querySelector(selector) !== null;
        const look = () =>
          has('[data-testid=working]') && resolve([has('[aria-busy=true]'), has('[data-testid=verdict]')]);
        new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
      }),
  );
  await page.field('Noise: variance').selectOption('0.02');
  expect(await signs).toEqual([true, false]);
  await page.getByText('Frame 1.').waitFor();
  await page.button('Next failed frame').click();
  await page.getByText(/Searching: [1-9]/).waitFor();
  await page.field('Frame').and(page.locator('input')).fill('x');
  await page.button('Stop').click();
  await page.getByTestId('working').waitFor({ state: 'detached' });
});

test('the check says how long it has left, and stops', async () => {
  const page = await open('#check');
  await page.button('Run the check').click();
  await page.getByText(/Comparing with the CPU, about .* left/).waitFor();
  await page.button('Stop').click();
  await page.getByText('Stopped before the end').waitFor();
});

test('Inspect draws the gain and phase of the preset with pilots, and they change with the round', async () => {
  const page = await open('?backend=cpu');
  await page.button('Unknown phase').click();
  await page.getByText('Inspect a frame').first().click();
  await page.button('Next failed frame').click();
  await page.getByText('Round 12 of 12').waitFor();
  const phase = () => page.locator('svg', { hasText: 'Degrees' }).innerHTML();
  const last = await phase();
  await page.getByRole('slider').fill('0');
  await page.getByText('Round 0 of 12').waitFor();
  expect(await phase()).not.toBe(last);
});
