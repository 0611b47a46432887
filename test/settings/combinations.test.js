import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { DECODERS, takesSetting, TUNING_SETTINGS } from '../../src/decoders/decoders.js';
import { DECODER_NAMES, formatJson, InputError, openBackend, parseResults, simulate } from '../../src/index.js';
import { EXPERIMENT_SETTINGS } from '../../src/simulate/config/experiment.js';
import { gaussian, plainSc, steady, window } from '../fixtures/own-parts.mjs';
import { workspace } from '../support/cli.js';

const backend = await openBackend({ backend: 'cpu', workers: 1 });
afterAll(() => backend.close());
const countsOf = ({ decoder, list, frames, frameErrors, bitErrors, iterations }) => ({
  decoder,
  list,
  frames,
  frameErrors,
  bitErrors,
  iterations,
});

const CANDIDATES = [true, false, 0, 1, 2, 3, 0.05, 0.3, 12, 20, 32, 'random', '0o133', [6, 1], [1, 4, 9]];
const PARTS = { profile: [steady], channel: [gaussian], decoder: [window, plainSc] };

/** A setting's choices, and the candidates that its own type accepts. So a new setting is drawn without a word here. */
function valuesOf(name, { type }) {
  return [...(type.choices ?? []), ...CANDIDATES, ...(PARTS[name] ?? [])].filter((value) => {
    try {
      return type.check(value, name) !== undefined;
    } catch {
      return false;
    }
  });
}

const NOISE = ['variance', 'ebn0', 'esn0', 'crossover', 'erasure', 'signalPower'];
// Searches and trials take seconds, and have tests of their own.
const isQuick = (value) => !['mc', 'list-aware'].includes(value);
const entryOf = (names) =>
  fc.oneof(
    ...names.flatMap((name) => {
      const values = valuesOf(name, EXPERIMENT_SETTINGS[name]).filter(isQuick);
      return values.length > 0 ? fc.tuple(fc.constant(name), fc.constantFrom(...values)) : [];
    }),
  );
const others = Object.keys(EXPERIMENT_SETTINGS).filter((name) => ![...NOISE, 'frames', 'time'].includes(name));
const experiments = fc
  .tuple(
    fc.constantFrom(
      { n: 32 },
      { n: 32, k: 10, crc: 'crc6' },
      { e: 45, k: 12, crc: 'crc6' },
      { nr: 'uci', k: 14, e: 60 },
    ),
    entryOf(NOISE.filter((name) => name !== 'signalPower')),
    entryOf(['decoder']),
    fc.array(
      fc.oneof(
        entryOf(others),
        entryOf(NOISE.slice(-1).concat(others.filter((name) => EXPERIMENT_SETTINGS[name].type.choices))),
      ),
      { maxLength: 5 },
    ),
  )
  .map(([code, noise, decoder, rest]) => ({ ...code, ...Object.fromEntries([noise, decoder, ...rest]), frames: 4 }));

test('any combination of settings either runs and opens again, or is refused in words', async () => {
  let ran = 0;
  const runsOrIsRefused = async (options) => {
    const results = await simulate({ ...options, backend }).catch((error) => {
      if (!(error instanceof InputError) || /undefined|NaN|\[object/.test(error.message)) throw error;
    });
    if (!results) return;
    ran++;
    expect(parseResults(formatJson(results))).toEqual(results);
    for (const { ferInterval, meanIterations } of results.points)
      expect([...ferInterval, meanIterations].every(Number.isFinite)).toBe(true);
  };
  const numRuns = Number(process.env.COMBINATIONS ?? 400);
  await fc.assert(fc.asyncProperty(experiments, runsOrIsRefused), { seed: 1, numRuns });
  expect(ran).toBeGreaterThan(numRuns / 5);
});

test("a decoder's setting is read by the rules and estimators that declare it, or else by all", () => {
  const takers = (setting) => DECODER_NAMES.filter((name) => takesSetting(name, setting));
  for (const setting of Object.keys(TUNING_SETTINGS)) expect(takers(setting), setting).not.toEqual([]);
  expect(['alpha', 'bpIterations', 'flips', 'csi'].map(takers)).toEqual([
    ['w2scan'],
    ['bp', 'hmm-bp'],
    ['sc-flip'],
    DECODER_NAMES,
  ]);
  for (const { rule, estimator } of Object.values(DECODERS))
    expect(TUNING_SETTINGS).toMatchObject({ ...rule.settings, ...estimator.settings });
});

test.each([
  ['scan', {}],
  ['hmm-scan', { mismatch: 5 }],
  ['sc', { mismatch: 5 }],
])('every decoder can be added to a saved run of %s, and gets the counts that it gets alone', async (first, told) => {
  const options = { n: 64, crc: 'crc6', variance: 0.7, frames: 40, ...told, backend };
  const resume = parseResults(formatJson(await simulate({ ...options, decoder: first })));
  const decoder = [first, ...DECODER_NAMES.filter((name) => name !== first)];
  const alone = [];
  for (const name of decoder) alone.push(countsOf((await simulate({ ...options, decoder: name })).points[0]));
  // With the options given again, and with those that the file has.
  for (const given of [options, { backend }]) {
    const results = await simulate({ ...given, decoder, resume });
    expect(results.points.map(countsOf)).toEqual(alone);
    expect(parseResults(formatJson(results)).config).toEqual(results.config);
  }
});

test("an added decoder brings its own settings, and may not change another's", async () => {
  const options = { n: 64, variance: 0.7, frames: 20, backend };
  const resume = await simulate({ ...options, decoder: 'sc' });
  const added = await simulate({ ...options, decoder: ['sc', 'scan', 'scl'], iterations: 2, list: 4, resume });
  expect(added.points[0]).toEqual(resume.points[0]);
  await expect(simulate({ ...added.config, iterations: 3, backend, resume: added })).rejects.toThrow(
    /`iterations` is 2 there/,
  );
  await expect(simulate({ ...added.config, list: 2, backend, resume: added })).rejects.toThrow(/`list` is \[4\] there/);
});

test('in a saved run where one decoder made all wide, they stay so', async () => {
  const options = { n: 64, variance: 0.7, mismatch: 5, decoder: ['sc', 'swscan'], backend };
  const resume = await simulate({ ...options, wide: true, frames: 20 });
  const { config } = await simulate({ ...options, decoder: ['sc', 'swscan', 'hmm-scan'], frames: 40, resume });
  expect(config.wide).toEqual(['sc', 'swscan']);
});

test('on erasures, a list that tracks or is told the noise has the counts of the plain one', async () => {
  const { points } = await simulate({
    n: 64,
    crc: 'crc6',
    erasure: 0.3,
    decoder: ['scl', 'hmm-scl', 'genie-scl'],
    frames: 200,
    backend,
  });
  expect(points[0].frameErrors).toBeGreaterThan(0);
  for (const point of points) expect({ ...countsOf(point), decoder: 'scl' }).toEqual(countsOf(points[0]));
});

test('construct, encode and transmit take a precoder', async () => {
  const { run, json, write } = workspace();
  const code = '--n 16 --k 8 --construction rm --precoder 0o133';
  write('message.csv', '1,0,1,1,0,0,1,0\n');
  await Promise.all([run(`construct ${code} --out pac.json`), run(`encode message.csv ${code} --out bits.csv`)]);
  expect(json('pac.json').precoder).toBe('0o133');
  await run(`transmit bits.csv ${code} --variance 0.01 --seed 1 --out samples.csv`);
  expect((await run('decode samples.csv --code pac.json --decoder sc --gain 1')).stdout).toBe('1,0,1,1,0,0,1,0\n');
});

test('simulate says first what it simulates', async () => {
  const { stderr } = await workspace().run('simulate --n 32 --variance 0.5 --decoder sc --frames 4');
  expect(stderr).toMatch(/^Code: +\(32, 16\).*\nChannel: .*piecewise.*\nDecoders: SC\n/m);
});

test("each command's help fits 50 lines, and --help-all has the rest", async () => {
  const { run } = workspace();
  const commands = [...(await run('--help')).stdout.matchAll(/^ {2}(?!help)([a-z]+) /gm)].map(([, name]) => name);
  expect(commands).toContain('simulate');
  for (const command of commands)
    expect((await run([command, '--help'])).stdout.trimEnd().split('\n').length, command).toBeLessThanOrEqual(50);
  const [short, all] = [(await run('simulate --help')).stdout, (await run('simulate --help-all')).stdout];
  expect(short.match(/^ {2}w2scan simulate /gm)).toHaveLength(2);
  expect([short, all].map((text) => text.includes('--scramble-offset'))).toEqual([false, true]);
});
