// The form, the kept runs, the command and the link never say different things.
import { expect, test } from 'vitest';
import { formatJson, makeCode, simulate } from '../../src/index.ts';
import { countsOf, range } from '../support/numbers.js';
import { countsOfShownCommand, fileNamed, newProfile, open, serveApp } from './support.js';

serveApp();

const SMALL = '?n=64&variance=0.6,0.9&decoder=sc&frames=200&backend=cpu';
const RUN = { n: 64, variance: [0.6, 0.9], decoder: 'sc', frames: 200, backend: 'cpu', workers: 1 };
const resultsOn = async (page) => JSON.parse(await page.downloaded('JSON'));
const statusOf = (page) => page.getByTestId('status').textContent();
const runNames = (page) => page.locator('.runs b').allTextContents();

async function finish(page, button = 'Start') {
  await page.button(button).click();
  await page.getByText('Finished.').waitFor();
}

test("one click restores a paused run's settings after a preset", async () => {
  const page = await open('?n=64&noise=0.8&decoder=sc&frames=1e12&seed=77&backend=cpu');
  await page.button('Start').click();
  await page.getByText(/frames\/s, about/).waitFor();
  await page.button('Pause').click();
  await page.button('The paper').click();
  expect(await statusOf(page)).toMatch('other settings');
  await page.button("Restore the run's settings").click();
  expect([await page.button('Resume').isEnabled(), page.url()]).toEqual([true, expect.stringMatching(/n=64.*seed=77/)]);
});

test('a dropped results file is resumed, with the settings that no field can hold', async () => {
  const options = {
    ...RUN,
    n: undefined,
    code: await makeCode({ n: 64, crc: '0x107', permutation: 3 }),
    shard: { index: 1, count: 2 },
    seed: 9,
  };
  const page = await open('?backend=cpu');
  await page
    .getByLabel('Open a results file')
    .setInputFiles(fileNamed('shard.json', formatJson(await simulate(options))));
  await page.getByText('Finished.').waitFor();
  await page.getByText(/Also from the file:.*construction.*shard/).waitFor();
  expect([await page.field('CRC').inputValue(), await page.field('Construction').isDisabled()]).toEqual([
    '0x107',
    true,
  ]);
  await page.field('Frames').fill('500');
  await page.reload();
  await finish(page, 'Resume');
  expect(countsOf(await resultsOn(page))).toEqual(countsOf(await simulate({ ...options, frames: 500 })));
});

test('runs of all tabs are kept in a list, to open, overlay or delete, and Escape closes the question', async () => {
  const profile = await newProfile();
  const first = await open(SMALL, profile);
  await finish(first);
  await first.close();
  const page = await open(`${SMALL}&seed=2`, profile);
  await finish(page);
  expect(await runNames(page)).toEqual(['Run 2', 'Run 1']);
  await page.button('Overlay Run 1').click();
  await page.locator('svg text', { hasText: /^Run 1: SC$/ }).waitFor();
  const strokes = await page
    .locator('.plot g[stroke^="var(--curve"]')
    .evaluateAll((all) => all.map((one) => one.getAttribute('stroke')));
  expect([strokes.length, new Set(strokes).size]).toEqual([4, 1]);
  await page.button('Open Run 1').click();
  expect([(await resultsOn(page)).config.seed, await statusOf(page)]).toEqual([1, 'Finished.']);
  await page.button('Delete Run 2').click();
  await page.getByRole('alertdialog').waitFor();
  await page.keyboard.press('Escape');
  await page.getByRole('alertdialog').waitFor({ state: 'detached' });
  await page.button('Delete Run 2').click();
  await page.button('Delete it').click();
  await page.reload();
  await page.getByText('Finished.').waitFor();
  expect(await runNames(page)).toEqual(['Run 1']);
});

test('the one run that version 0.1 stored moves into the list', async () => {
  const [page, results] = [await open('?backend=cpu'), await simulate({ ...RUN, seed: 4 })];
  await page.evaluate(
    (text) => [localStorage, sessionStorage].forEach((storage) => storage.setItem('w2scan.results', text)),
    JSON.stringify(results),
  );
  for (let reloads = 0; reloads < 2; reloads++) {
    await page.reload();
    await page.locator('.runs b').waitFor();
    expect([await runNames(page), countsOf(await resultsOn(page))]).toEqual([['Run 1'], countsOf(results)]);
  }
  expect(await countsOfShownCommand(page)).toEqual(countsOf(results));
});

test("after a limit is lowered or the levels are replaced, the command and the link still give the table's counts", async () => {
  const page = await open('?n=64&noise=0.6,0.9&decoder=sc&errors=30&backend=cpu');
  await finish(page);
  const counts = countsOf(await resultsOn(page));
  for (const [field, text, before] of [
    ['Noise levels', '0.6,0.7', '0.6,0.9'],
    ['Frame errors', '10'],
  ]) {
    await page.field(field).fill(text);
    expect(await statusOf(page)).toMatch('other settings');
    expect(await page.getByTestId('next-command').textContent()).toContain(text);
    if (before) await page.field(field).fill(before);
  }
  expect(await countsOfShownCommand(page)).toEqual(counts);
  const linked = await open(await page.getByTestId('command-box').getByRole('link').getAttribute('href'));
  await finish(linked);
  expect(countsOf(await resultsOn(linked))).toEqual(counts);
});

test('empty limits show what will stop the run, and Reset goes back to the first preset', async () => {
  const page = await open('?n=64&noise=0.6&decoder=sc');
  const hints = () =>
    Promise.all(['Frame errors', 'Frames'].map((name) => page.field(name).getAttribute('placeholder')));
  expect(await hints()).toEqual(['100', '1000000']);
  await page.field('Frames').fill('50');
  expect((await hints())[0]).toBe('no limit');
  await page.button('Reset').click();
  expect(await page.button('Quick look').getAttribute('aria-pressed')).toBe('true');
});

test('a run on erasures shows beside an overlay of AWGN, which says why it does not', async () => {
  const page = await open('?n=64&erasure=0.3,0.4&decoder=sc&frames=200&backend=cpu');
  await page.getByLabel('Drop a results file').setInputFiles(fileNamed('awgn.json', formatJson(await simulate(RUN))));
  await page.locator('svg text', { hasText: /^awgn: SC$/ }).waitFor();
  await finish(page);
  await page.locator('svg text', { hasText: /^SC$/ }).waitFor();
  await page.getByText('awgn.json is not drawn, because it has no “Mean erasure probability”').waitFor();
  await page.button('Open the overlay awgn.json').click();
  expect(await page.field('Noise levels').inputValue()).toBe('0.6,0.9');
});

test("a trace's unit follows its file, and rows and exports have its name and the powers entered", async () => {
  const page = await open('?n=64&profile=trace&signal-power=-80,-85&decoder=sc&frames=50&backend=cpu');
  const drop = async (name, readingOf) => {
    await page.getByLabel('Drop a trace').setInputFiles(fileNamed(name, range(200).map(readingOf).join('\n')));
    await page.getByText(`Trace from ${name}`).waitFor();
    return page.field('Trace unit').inputValue();
  };
  expect(await drop('office.txt', (i) => -90 + ((i * 7) % 13))).toBe('db');
  await finish(page);
  expect((await page.locator('tbody th').allTextContents()).join()).toMatch(/signal power -80.*signal power -85/);
  for (const format of ['CSV', 'SVG', 'JSON']) expect(await page.downloaded(format)).toMatch(/office\.txt/);
  await page.button('Remove office.txt').click();
  expect(await drop('watts.txt', (i) => 1 + ((i * 7) % 13))).toBe('linear');
  expect(await page.getByRole('alert').allTextContents()).toEqual([
    expect.stringMatching(/^signal power cannot be -80/),
  ]);
});

test('the levels are converted while another field is invalid', async () => {
  const page = await open('?n=1000&k=250&noise=0.5&decoder=sc&lambda=x');
  await page.field('Noise given as').selectOption('ebn0');
  expect(await page.field('Noise levels').inputValue()).toBe('6.021');
});

test("a link's values are used, or named", async () => {
  const page = await open('?n=64&noise=0.5&decoder=sc&crc=0x107&sead=4&backend=gup&burst=3');
  expect(await page.getByTestId('command').textContent()).toContain('--crc 0x107');
  expect(await page.getByRole('alert').textContent()).toMatch(/not used: sead=4, backend=gup, burst=3$/);
  for (const [query, message] of [
    ['decoder=sc,scam', /“Decoders to run” cannot be "scam"/],
    ['decoder=sc&profile=stationery', /“Noise profile” cannot be "stationery"/],
  ]) {
    await page.goto(new URL(`?noise=0.5&${query}`, page.url()).href);
    expect(await page.getByRole('alert').textContent()).toMatch(message);
  }
});

test('a run that starts on the GPU back end resumes on the CPU', async () => {
  const page = await open(SMALL.replace('cpu', 'gpu'));
  await finish(page);
  await page.getByLabel('Back end', { exact: true }).selectOption('cpu');
  await page.field('Frames').fill('400');
  await finish(page, 'Resume');
  const results = await resultsOn(page);
  expect([results.backend.kind, results.otherBackends[0].kind]).toEqual(['cpu', 'gpu']);
  const { points } = await simulate({ ...RUN, frames: 400 });
  results.points.forEach(({ frames, frameErrors }, i) =>
    expect([frames, Math.abs(frameErrors - points[i].frameErrors) <= 1]).toEqual([400, true]),
  );
  await page.getByText('Several back ends counted these frames').waitFor();
});

test("on a phone, Start stays in view all along the form, and a trace's drop zone lies above the results", async () => {
  const page = await open(
    '?profile=trace&noise=0.5&decoder=sc',
    await newProfile({ viewport: { width: 390, height: 800 } }),
  );
  const topOf = async (locator) => (await locator.boundingBox()).y;
  for (const field of ['Length N', 'Frames']) {
    await page.field(field).scrollIntoViewIfNeeded();
    expect(Math.abs((await topOf(page.button('Start'))) - 385)).toBeLessThanOrEqual(385);
  }
  expect(await topOf(page.getByLabel('Drop a trace'))).toBeLessThan(await topOf(page.getByLabel('Curves')));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

test("a link has the command's defaults, and an earlier release's link its own", async () => {
  const page = await open('?n=64&variance=0.5&decoder=sc&backend=cpu');
  const settings = () =>
    Promise.all(['Noise profile', 'Random generator'].map((name) => page.field(name).inputValue()));
  const configOf = async (query) => {
    await page.goto(new URL(`?n=64&decoder=sc&frames=9&backend=cpu&${query}`, page.url()).href);
    const shown = await settings();
    await page.reload();
    expect(await settings()).toEqual(shown);
    await finish(page);
    const { profile, generator } = (await resultsOn(page)).config;
    return [profile, generator];
  };
  expect(await configOf('ebn0=3')).toEqual(['stationary', 'fast']);
  expect(await configOf('ebn0=3&lambda=8')).toEqual(['piecewise', 'fast']);
  await page.field('Noise profile').selectOption('');
  await page.reload();
  expect(await settings()).toEqual(['', 'fast']);
  expect(await configOf('axis=ebn0&noise=3')).toEqual(['piecewise', 'threefry']);
});
