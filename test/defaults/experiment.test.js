// What a run is where its user did not say: its noise, its decoder, its generator and its seed.
import { copyFileSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  compare,
  createDecoder,
  drawFrames,
  makeCode,
  mergeResults,
  openBackend,
  parseResults,
  parseRun,
  resolveConfig,
  simulate,
  transmit,
} from '../../src/index.ts';
import { asCsv, fixture, workspace } from '../support/cli.js';
import { countsOf } from '../support/numbers.js';

const CPU = '--backend cpu --workers 1';
const UCI = { nr: 'uci', k: 20, e: 64 };
let backend;
beforeAll(async () => void (backend = await openBackend({ backend: 'cpu', workers: 1 })));
afterAll(() => backend.close());

describe('the noise', () => {
  test.each([
    [{ ebn0: 3 }, 'stationary'],
    [{ esn0: 0 }, 'stationary'],
    [{ crossover: 0.05 }, 'stationary'],
    [{ erasure: 0.6 }, 'stationary'],
    [{ ...UCI, variance: 0.5 }, 'stationary'],
    [{ variance: 0.5 }, 'piecewise'],
    [{ ebn0: 3, lambda: 64 }, 'piecewise'],
    [{ ...UCI, esn0: 3, states: [1, 2] }, 'piecewise'],
    [{ variance: 0.5, period: 100 }, 'sinusoidal'],
    [{ ebn0: 3, lambda: 64, depth: 0.5 }, 'sinusoidal'],
    [{ ebn0: 3, burst: 4 }, 'impulsive'],
  ])('of %j is %s', (options, profile) => {
    const config = resolveConfig(options);
    expect(config.profile).toBe(profile);
    expect(resolveConfig(config)).toEqual(config);
  });

  test("refuses another profile's setting", () => {
    expect(() => resolveConfig({ ebn0: 3, profile: 'stationary', lambda: 8 })).toThrow(/`lambda` belongs to/);
    expect(() => resolveConfig({ variance: 1, lambda: 8, period: 9 })).toThrow(/`period` belongs to/);
  });

  test('of transmit follows the same rule', async () => {
    const levels = async (code, noise) =>
      new Set((await transmit(await makeCode(code), new Uint8Array(640), { ...noise, seed: 1, backend })).variance)
        .size;
    expect(await levels({ n: 64 }, { ebn0: 3 })).toBe(1);
    expect(await levels(UCI, { variance: 0.5 })).toBe(1);
    expect(await levels({ n: 64 }, { variance: 0.5 })).toBe(3);
  });

  test('of a search is steady, unless it starts from a variance', async () => {
    const search = { n: 32, decoder: 'sc', targetFer: 0.2, errors: 20, backend };
    expect((await simulate(search)).runs[0].config.profile).toBe('stationary');
    expect((await simulate({ ...search, variance: 1 })).runs[0].config.profile).toBe('piecewise');
  });
});

describe('the decoder', () => {
  test.each([
    [{}, 'w2scan'],
    [{ crc: 'crc11' }, 'w2scan'],
    [{ precoder: 'none' }, 'w2scan'],
    [{ list: 8 }, 'scl'],
    [{ crc: 'crc11', list: [2, 32] }, 'scl'],
    [{ precoder: '0o133' }, 'scl'],
    [{ construction: 'list-aware' }, 'scl'],
    [UCI, 'scl'],
    [{ modulation: 'qam16' }, 'w2scan'],
    [{ modulation: 'psk8' }, 'scan'],
    [{ modulation: 'psk8', crc: 'crc6' }, 'scl'],
  ])('of %j is %s', (options, decoder) => expect(resolveConfig({ ebn0: 2, ...options }).decoder).toEqual([decoder]));

  test.each([
    [{ decoder: 'sc', list: 32 }, 'list'],
    [{ decoder: 'scl', iterations: 3 }, 'iterations'],
    [{ decoder: 'scan', alpha: 2 }, 'alpha'],
    [{ decoder: 'scan', bpIterations: 9 }, 'bpIterations'],
    [{ list: 4, precision: 16 }, 'precision'],
    [{ flips: 4 }, 'flips'],
    [{ csi: 'known', gainRounds: 2 }, 'gainRounds'],
  ])('of %j does not read %s, which is refused', async (options, setting) => {
    const [run, refusal] = [
      { n: 64, ...options, backend },
      { name: 'InputError', setting },
    ];
    await expect(simulate({ ...run, ebn0: 2 })).rejects.toMatchObject(refusal);
    await expect(simulate({ ...run, targetFer: 0.1 })).rejects.toMatchObject(refusal);
    await expect(compare({ ...run, ebn0: 2 })).rejects.toMatchObject(refusal);
    await expect(createDecoder(await makeCode({ n: 64 }), { ...options, backend })).rejects.toMatchObject(refusal);
  });

  test('that a refusal advises suits the code and the signal', async () => {
    expect(() => resolveConfig({ ebn0: 2, precoder: '0o133', iterations: 3 })).toThrow(/by scl: drop it$/);
    expect(() => resolveConfig({ ebn0: 2, modulation: 'psk8', bpIterations: 3 })).toThrow(/`decoder` bp$/);
    const decoder = await createDecoder(await makeCode({ n: 8 }), { alpha: 2, backend });
    await expect(decoder.decode(new Float32Array(8), { input: 'llr' })).rejects.toThrow(/by scan: drop it$/);
  });

  test('of 8-PSK symbols takes them', async () => {
    const [code, modulation] = [await makeCode({ n: 64 }), 'psk8'];
    const { samples, messages } = await drawFrames(code, 4, { modulation, ebn0: 12, backend });
    expect(await (await createDecoder(code, { backend })).decode(samples, { modulation })).toMatchObject({ messages });
  });

  test('that reads a setting may be any one of a run', () =>
    expect(resolveConfig({ ebn0: 2, decoder: ['scan', 'scl'], list: 4, iterations: 2 })).toMatchObject({ list: [4] }));

  test.each([
    ['none', {}, {}, 'scan'],
    ['crc6', {}, {}, 'scl'],
    ['crc6', {}, { soft: true }, 'scan'],
    ['crc6', { iterations: 2 }, {}, 'scan'],
    ['none', { list: 4 }, {}, 'scl'],
  ])('of LLRs with CRC %s, %j and %j is %s', async (crc, settings, call, decoder) => {
    const code = await makeCode({ n: 64, crc });
    const llrs = (await drawFrames(code, 60, { ebn0: 1, backend })).samples.map((sample) => 2.5 * sample);
    const decode = async (named) =>
      (await createDecoder(code, { ...settings, ...named, backend })).decode(llrs, { input: 'llr', ...call });
    expect(await decode()).toEqual(await decode({ decoder }));
  });
});

test('a search that is resumed without its decoders keeps them all', async () => {
  const search = { n: 32, targetFer: 0.2, errors: 20, backend };
  const resume = await simulate({ ...search, k: 12, decoder: ['sc', 'scl'] });
  const { runs } = await simulate({ ...search, k: [12, 16], resume });
  expect(runs.map(({ config }) => `${config.decoder} ${config.k}`)).toEqual(['sc 12', 'scl 12', 'sc 16', 'scl 16']);
});

test('fast is the generator, and a config always names its own', async () => {
  const run = { n: 64, decoder: 'sc', ebn0: 1, frames: 300, backend };
  const [usual, fast, threefry] = await Promise.all(
    [undefined, 'fast', 'threefry'].map((generator) => simulate({ ...run, generator })),
  );
  expect([usual, threefry].map(({ config }) => config.generator)).toEqual(['fast', 'threefry']);
  expect(countsOf(usual)).toEqual(countsOf(fast));
  expect(countsOf(usual)).not.toEqual(countsOf(threefry));
});

test('transmit draws a seed for each call, which gives the same noise again', async () => {
  const code = await makeCode({ n: 64 });
  const send = (seed) => transmit(code, new Uint8Array(64), { ebn0: 3, seed, backend });
  const [first, second] = [await send(), await send()];
  expect(first.samples).not.toEqual(second.samples);
  expect(await send(first.seed)).toEqual(first);
  expect((await send(0)).seed).toBe(0);
});

describe('a run that was saved under earlier defaults', () => {
  const textOf = (name) => readFileSync(fixture(`earlier-defaults/${name}.json`), 'utf8');
  const OWN = { profile: 'piecewise', generator: 'threefry', decoder: ['w2scan'] };
  const AS_TYPED = { n: 64, crc: 'crc6', list: 32, period: 100, ebn0: 3 };

  // The release that saved it counts 135 errors in 400 frames.
  test.each([{}, AS_TYPED])('goes on with its own settings, given %j', async (options) => {
    for (const resume of [parseResults(textOf('drifting')), JSON.parse(textOf('drifting'))]) {
      const { config, points } = await simulate({ ...options, frames: 400, resume, backend });
      expect(config).toMatchObject(OWN);
      expect(points).toMatchObject([{ frames: 400, frameErrors: 135 }]);
    }
  });

  test('takes no counts of another generator or profile', async () => {
    const saved = parseResults(textOf('drifting'));
    for (const other of [{ generator: 'fast' }, { profile: 'stationary' }]) {
      const resumed = simulate({ ...other, resume: saved, backend });
      await expect(resumed).rejects.toThrow(`another experiment: \`${Object.keys(other)}\``);
    }
    const results = await simulate({ n: 64, crc: 'crc6', ebn0: 3, profile: 'piecewise', frames: 9, backend });
    expect(() => mergeResults([saved, results].map((one) => ({ name: 'a', results: one })))).toThrow(/another exp/);
  });

  test.each([{ k: [20, 24] }, { ...UCI, k: [20, 24], targetFer: 0.2, errors: 20 }])(
    'searches on with them, given %j',
    async (options) => {
      const { runs } = await simulate({ ...options, resume: parseRun(textOf('nr-search')), backend });
      expect(runs.map(({ config }) => config)).toMatchObject([OWN, OWN]);
    },
  );
});

describe('the command', () => {
  test('simulates a list in steady noise, and keeps the settings of a saved run', async () => {
    const { run, refuses, path, json } = workspace();
    const { stdout } = await run(`simulate --n 64 --crc crc6 --list 32 --ebn0 3 --frames 9 --json ${CPU}`);
    expect(JSON.parse(stdout).config).toMatchObject({ profile: 'stationary', generator: 'fast', decoder: ['scl'] });
    await refuses('simulate --decoder sc,scan --list 32 --ebn0 3', /--list is not read by sc or scan/);
    copyFileSync(fixture('earlier-defaults/drifting.json'), path('run.json'));
    await run(`simulate --n 64 --crc crc6 --list 32 --period 100 --ebn0 3 --frames 400 --out run.json --resume ${CPU}`);
    expect(json('run.json').points).toMatchObject([{ decoder: 'w2scan', frameErrors: 135 }]);
  });

  test('reports the one seed of a file, and sends 5G in steady noise', async () => {
    const { run, read } = workspace();
    const input = asCsv(new Uint8Array(64 * 20), 64);
    const send = (more = '') => run(`transmit - --nr uci --k 20 --e 64 --variance 0.5 ${CPU}${more}`, { input });
    const [first, second] = await Promise.all([send(' --track levels.csv'), send()]);
    expect(first.stdout).not.toBe(second.stdout);
    expect((await send(` --seed ${/seed (\d+)/.exec(first.stderr)[1]}`)).stdout).toBe(first.stdout);
    expect(new Set(read('levels.csv').trim().split(/[,\n]/))).toEqual(new Set(['0.5']));
  });

  test('decodes LLRs with no word of a decoder', async () => {
    const input = '-2.1,3.2,-1.7,2.4,0.9,-3.3,2.8,-1.2\n';
    expect((await workspace().run(`decode - --n 8 --input llr ${CPU}`, { input })).stdout).toBe('1,0,1,1\n');
  });
});
