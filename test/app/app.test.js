import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { browserFlags } from '../../src/node/browser.js';
import { serveFolder } from '../../src/node/static-server.js';
import { asCsv, fixture, ROOT, workspace } from '../support/cli.js';
import { countsOf, expectNear, randomBits, range } from '../support/numbers.js';
import { countsOfShownCommand, fileNamed, launch, open, serveApp } from './support.js';

const MARKUP = '<img src=x onerror=console.error(1)>';
const SMALL = '?n=64&lambda=16&noise=0.6,0.9&decoder=sc,w2scan&frames=500';
serveApp();

test.each(['gpu', 'cpu'])("on the %s, the page's counts equal those of the command that it shows", async (backend) => {
  const page = await open(`${SMALL}&seed=5&backend=${backend}`);
  expect(await page.getByTestId('adapter').textContent()).toMatch(
    new RegExp(`Running on the ${backend.toUpperCase()}WebGPU adapter: .*swiftshader software`),
  );
  await page.button('Start').click();
  await page.getByText('Finished.').waitFor();
  const results = JSON.parse(await page.downloaded('JSON'));
  expect([results.backend.kind, countsOf(results)]).toEqual([backend, await countsOfShownCommand(page)]);
  expect((await page.downloaded('CSV')).trim().split('\n')).toHaveLength(5);
  expect(await page.downloaded('SVG')).toMatch(/^<svg[^]*W²SCAN-1/);
});

test('by keyboard, a run is started, paused and resumed, and a reload in the middle loses nothing', async () => {
  const page = await open('?n=64&noise=0.8&decoder=scan&frames=1e12&backend=cpu');
  const frames = async () => Number(await page.locator('tbody td').nth(1).textContent()) || 0;
  const pressOn = async (name) => {
    while (!(await page.button(name).evaluate((button) => button === document.activeElement)))
      await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
  };
  await pressOn('Start');
  await expect.poll(frames, { timeout: 60_000 }).toBeGreaterThan(20_000);
  const before = await frames();
  await page.reload();
  expect(await frames()).toBeGreaterThanOrEqual(before);
  await pressOn('Pause');
  await page.getByText('Paused.').waitFor();
  await page.getByLabel('Frames', { exact: true }).fill(String((await frames()) + 1000));
  await page.button('Resume').press('Enter');
  await page.getByText('Finished.').waitFor();
  expect(countsOf(JSON.parse(await page.downloaded('JSON')))).toEqual(await countsOfShownCommand(page));
});

test('errors stand beside their field, every preset is valid, the address holds the settings, and markup stays text', async () => {
  const page = await open(`?${new URLSearchParams({ noise: MARKUP, decoder: 'sc', [MARKUP]: 1 })}`);
  const errorOf = async (label) =>
    page
      .locator(`[id="${await page.getByRole('textbox', { name: label }).getAttribute('aria-describedby')}"]`)
      .textContent();
  expect(await errorOf('Noise levels')).toContain(MARKUP);
  expect(await page.button('Start').isDisabled()).toBe(true);
  for (const [preset, flags] of [
    ['The paper', '--construction mc'],
    ['Past the paper', 'hmm-scl'],
    ['Gap to the limit', '--list 1,8,128'],
    ['Impulsive noise', '--profile impulsive'],
    ['5G PBCH', '--nr pbch'],
    ['5G on AWGN', '--ebn0 1:3:0.5'],
  ]) {
    await page.button(preset).click();
    expect(await page.getByTestId('command').textContent()).toContain(flags);
  }
  await page.getByRole('textbox', { name: 'Length N' }).fill('1000');
  expect(await errorOf('Length N')).toMatch('not a power of two');
  expect(page.url()).toMatch(/n=1000&construction=5g/);

  const overlay = page.getByLabel('Drop a results file');
  await overlay.setInputFiles(fileNamed(`${MARKUP}.json`, readFileSync(fixture('format-1/shard-0.json'))));
  await overlay.setInputFiles(
    fileNamed('trace.txt', `title=${MARKUP} trace\n# Eb/N0 || FRA | FE | BER\n 1.0 || 100 | 5 | 1e-3\n`),
  );
  await page.locator('svg text', { hasText: `${MARKUP} trace` }).waitFor();
  await page.reload();
  await page.locator('svg text', { hasText: `${MARKUP}: SC` }).waitFor();
  await overlay.setInputFiles(fileNamed('notes.txt', 'nothing'));
  await page.getByRole('alert').filter({ hasText: 'notes.txt: it is neither' }).waitFor();
  expect(await page.locator('img').count()).toBe(0);
  expect(
    await page
      .locator('input, select')
      .evaluateAll((all) => all.filter((one) => !one.labels.length && !one.ariaLabel).length),
  ).toBe(0);
});

test('a frame is inspected iteration by iteration, and the next failed one is the one that simulate counts', async () => {
  const page = await open('?n=256&variance=0.5&decoder=w2scan&errors=1&seed=3#inspect');
  await page.getByText('Frame 1.').waitFor();
  const [{ frames }] = JSON.parse(
    (await workspace().run('simulate --n 256 --variance 0.5 --errors 1 --seed 3 --json')).stdout,
  ).points;
  await page.button('Next failed frame').click();
  await page.getByText(`Frame ${frames}.`).waitFor();
  await page.getByText(/Iteration (\d+) of \1/).waitFor();
  expect(await page.getByTestId('verdict').textContent()).toMatch(/and [1-9]\d* message bits are wrong/);
  for (const label of ['wrong bit', 'estimated', 'minimum, m =', 'tap'])
    await page.locator('svg text', { hasText: label }).first().waitFor();
});

test('a dropped file is decoded, and a bad one is named as text', async () => {
  const { run } = workspace();
  const messages = asCsv(randomBits(12 * 32, 1), 32);
  const samples = (
    await run('transmit - --n 64 --variance 0.15 --seed 1', {
      input: (await run('encode - --n 64', { input: messages })).bytes,
    })
  ).bytes;
  const page = await open('#decode');
  await page.getByRole('textbox', { name: 'Length N' }).fill('64');
  await page.getByLabel('Drop your samples').setInputFiles(fileNamed(`${MARKUP}.csv`, '1,2,oops\n'));
  await page
    .getByRole('alert')
    .filter({ hasText: `${MARKUP}.csv: line 1, column 3` })
    .waitFor();
  await page.getByLabel('Drop your samples').setInputFiles(fileNamed('capture.csv', samples));
  await page.getByText('capture.csv: 12 frames, 12 settled').waitFor();
  await page.button('Next').click();
  await page.getByText('Noise in frame 11').waitFor();
  expect(await page.locator('.spark').count()).toBe(2);
  expect(await page.downloaded('Download the bits')).toBe(messages);
});

test('Resume is the main button, and the table is grouped by noise level', async () => {
  const page = await open(`${SMALL}&backend=cpu`);
  await page.button('Start').click();
  await page.getByText('Finished.').waitFor();
  await page.getByRole('heading', { name: /\(64, 32\) code.*AWGN/ }).waitFor();
  expect(await page.locator('tbody').evaluateAll((groups) => groups.map((group) => group.rows.length))).toEqual([3, 3]);
  expect(await page.locator('tbody th').first().textContent()).toMatch(
    /variance 0.6.*capacity, noise known.*capacity, noise steady/,
  );
  await page.getByLabel('Frames', { exact: true }).fill('700');
  expect(await page.locator('button.primary:visible').allTextContents()).toEqual(['Resume']);
  await page.button('Resume').click();
  await page.getByText('Finished.').waitFor();
  expect(await page.locator('tbody td').nth(1).textContent()).toBe('700');

  await page.getByText('What the columns mean').press('Enter');
  expect((await page.locator('dd').allTextContents()).filter((meaning) => !meaning)).toEqual([]);
  await page.button('Explain: Code').first().press('Enter');
  await page.getByText('Bits in a codeword').first().waitFor();
  const unexplained = (all) =>
    all.filter((one) => !document.getElementById(one.getAttribute('aria-describedby'))?.textContent).length;
  expect(await page.locator('.field :is(input, select)').evaluateAll(unexplained)).toBe(0);
});

test('another unit converts the noise levels, and a dropped trace gives the counts of the command', async () => {
  const page = await open('?n=64&noise=0.5,1&decoder=hmm-scl&frames=300&backend=cpu');
  const levels = page.getByRole('textbox', { name: 'Noise levels' });
  for (const [unit, expected] of [
    ['esn0', '0,-3.01'],
    ['ebn0', '3.01,0.0003'],
    ['crossover', '0.07866,0.1586'],
    ['variance', '0.5001,0.9995'],
  ]) {
    await page.getByLabel('Noise given as').selectOption(unit);
    expectNear((await levels.inputValue()).split(',').map(Number), expected.split(',').map(Number), 0.002);
  }
  await page.getByLabel('Noise profile').selectOption('trace');
  await page.getByRole('alert').filter({ hasText: 'needs the measured noise powers' }).waitFor();
  const readings = range(500)
    .map((i) => -90 + ((i * 7) % 13))
    .join('\n');
  await page.getByLabel('Drop a trace').setInputFiles(fileNamed('noise.txt', readings));
  await page.getByText('Trace from noise.txt').waitFor();
  await page.reload();
  await page.button('Start').click();
  await page.getByText('Finished.').waitFor();
  const tools = workspace();
  tools.write('noise.txt', readings);
  expect(countsOf(JSON.parse(await page.downloaded('JSON')))).toEqual(await countsOfShownCommand(page, tools));
});

test('importance sampling gives the rate of the command, and warns of too few errors', async () => {
  const page = await open('?n=64&lambda=8&noise=0.2&decoder=scan&sampling=importance&frames=500&backend=cpu');
  await page.button('Start').click();
  await page.getByText(/SCAN at 0.2: the estimate cannot be trusted/).waitFor();
  await page.getByText('Finished.').waitFor();
  const [{ fer, weights }] = JSON.parse(await page.downloaded('JSON')).points;
  const command = (await page.getByTestId('command').textContent()).trim().replace(/^w2scan /, '');
  expect(weights.bound).toBeGreaterThan(1);
  expect(JSON.parse((await workspace().run(`${command} --json`)).stdout).points[0]).toMatchObject({ fer, weights });
});

test('a list decoder is inspected on 5G frames of QAM', async () => {
  const flags = 'nr=dci&k=40&e=216&modulation=qam16&fading=rayleigh&decoder=scl&errors=1';
  const page = await open(`?${flags}&variance=0.1&backend=cpu#inspect`);
  await page.getByText('Frame 1.').waitFor();
  const command = `simulate --${flags.replaceAll('&', ' --').replaceAll('=', ' ')} --variance 0.1 --backend cpu --json`;
  const [{ frames }] = JSON.parse((await workspace().run(command)).stdout).points;
  await page.button('Next failed frame').click();
  await page.getByText(`Frame ${frames}. The check fails`).waitFor();
  await page.getByRole('img', { name: 'Constellation' }).waitFor();
});

test('the examples decode, with their code, gain, bits and MIB on the page, and no message names a flag', async () => {
  const page = await open('?backend=cpu#decode');
  await page.button('Try an example').click();
  await page.getByText(/example.csv: 20 frames, (1[5-9]|20) verified/).waitFor();
  await page.getByText(/Gain 2(49|50)\d, found/).waitFor();
  expect(await page.getByTestId('setup').textContent()).toMatch(
    /\(512, 256\) code.*crc11, permuted; decoded by hmm-scl/,
  );
  const [firstRow] = (await page.downloaded('Download the bits')).split('\n');
  expect((await page.getByTestId('bits').textContent()).replaceAll(' ', '')).toBe(firstRow.replaceAll(',', ''));

  await page.getByRole('textbox', { name: 'Payload K' }).fill('200');
  await page.getByText(/Every frame failed[^]*“Invert signs”/).waitFor();
  expect(await page.locator('main > :visible').innerText()).not.toContain('--');
  await page.getByLabel('Drop your samples').setInputFiles(fileNamed('bits.csv', asCsv(randomBits(1024, 1), 1024)));
  await page
    .getByRole('alert')
    .filter({ hasText: /only 0s and 1s.*“The file holds”/ })
    .waitFor();
  await page.getByLabel('Drop your samples').setInputFiles(fileNamed('silence.csv', '0\n'.repeat(1024)));
  await page.getByRole('cell', { name: '✗ constant' }).waitFor();

  await page.button('Try 5G PBCH').click();
  await page.getByText('pbch-symbols.csv: 4 frames, 4 verified').waitFor();
  expect(await page.getByTestId('content').textContent()).toMatch(/^Block 2, SFN 340,/);
  await page.getByRole('img', { name: 'Constellation' }).waitFor();
});

test('one click checks the GPU, and gives a report', { timeout: 400_000 }, async () => {
  // Nearly all of the time goes to compiling every kernel, and bounds checks add to it. own-device.test.js has them on.
  const browser = await launch(browserFlags(false, false));
  onTestFinished(() => browser.close());
  const page = await open('#check', browser);
  await page.button('Run the check').click();
  expect(await page.getByTestId('report').textContent({ timeout: 0 })).toMatch(
    /swiftshader \(software adapter\)\n(ok .*\n){40,}(speed .*\n){3}.*\nPassed/,
  );
});

test('without WebGPU, and under any path, the page says why and runs on the CPU', async () => {
  const [plain, site] = [
    await launch(browserFlags(false).filter((flag) => !flag.includes('webgpu'))),
    await serveFolder(`${ROOT}/dist`),
  ];
  onTestFinished(() => Promise.all([plain.close(), site.close()]));
  const page = await open(`${site.url}app/${SMALL}&backend=gpu`, plain);
  expect(await page.getByTestId('adapter').textContent()).toMatch(/Running on the CPU.*(no adapter|no WebGPU)/);
  await page.button('Start').click();
  await page.getByText('Finished.').waitFor();
  expect(await page.getByTestId('command').textContent()).toContain('--backend cpu');
});

test('asked for a card where there is only a software adapter, the page runs nothing', async () => {
  const page = await open(`${SMALL}&backend=card`);
  expect(await page.getByTestId('adapter').textContent()).toMatch(/There is no hardware GPU.*swiftshader/);
  await page.button('Start').click();
  await page.getByText('run on a machine that has one').waitFor();
  expect(await page.getByTestId('command').textContent()).toContain('--backend card');
});
