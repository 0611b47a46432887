import { afterAll, beforeAll, expect, test } from 'vitest';
import { createDecoder, drawFrames, encode, makeCode, openBackend, resolveConfig, simulate } from '../../src/index.ts';
import { fixedRule, list, sc, scFlip } from '../model/bitwise.js';
import { convolve } from '../model/precoder.js';
import { Bp, Scan, transform } from '../model/scan.js';
import { decodeOn, onBackends, sharedGpu } from '../support/backends.js';
import { countsOf, cut, expectNear, frameOf, randomSet, range } from '../support/numbers.js';

const LLR = { input: 'llr' };

let cpu;
beforeAll(async () => {
  cpu = await openBackend({ backend: 'cpu', workers: 1 });
});
afterAll(() => cpu.close());

async function noisyLlrs(code, frames, variance) {
  const { samples } = await drawFrames(code, frames, { variance, profile: 'stationary', backend: cpu });
  return samples.map((y) => (2 * y) / variance);
}

const messageOf = (code, { u, v = u, x }) =>
  code.informationSet.slice(0, code.k).map((bit) => (code.systematic ? (x ?? transform(u)) : v)[bit]);

/** A word passes the CRC if it is the codeword of its own payload. */
const crcTest = (code) => (path) => encode(code, messageOf(code, path)).join() === transform(path.u).join();

const SHAPES = [
  ...[2, 8, 32, 128].flatMap((n) =>
    [0.3, 0.8].map((rate) => ({ n, construction: randomSet(n, Math.ceil(rate * n), n) })),
  ),
  { n: 256, construction: [...range(64), ...range(64, 128), 200] },
  { n: 128, k: 90, systematic: true },
];
const WITH_CRC = [
  [{ n: 16, k: 4, crc: 'crc6' }],
  [{ n: 128, k: 70, crc: 'crc11' }],
  [{ n: 64, k: 36, crc: 'crc6', systematic: true }],
  [{ n: 64, k: 30, crc: 'crc6', precoder: '0o133' }, (v) => convolve(v, [1, 0, 1, 1, 0, 1, 1])],
];

onBackends((backend) => {
  test.each(['exact', 'min-sum', 'wide'])("BP sends the literal model's messages step by step: %s", async (name) => {
    const arithmetic = name === 'wide' ? { wide: true } : { rule: name, wide: false };
    for (const options of SHAPES) {
      const code = await makeCode(options);
      const llrs = await noisyLlrs(code, 5, 0.7);
      const models = range(5).map(() => new Bp(code, name));
      for (const iterations of [1, 2, 4]) {
        const settings = { decoder: 'bp', ...arithmetic, iterations, earlyStop: false };
        const ours = await decodeOn(backend(), code, settings, llrs, { ...LLR, soft: true });
        for (const [frame, model] of models.entries()) {
          const iterate = () => model.iterate(frameOf(llrs, frame, code.n));
          const { extrinsic } = range(iterations === 4 ? 2 : 1)
            .map(iterate)
            .at(-1);
          expectNear(cut(frameOf(ours.extrinsicLlr, frame, code.n), 12), cut(extrinsic, 12), 1e-3, `N = ${code.n}`);
        }
      }
    }
  });

  test.each([false, true])('BP stops and decides as the literal model does, systematic: %s', async (systematic) => {
    const code = await makeCode({ n: 64, systematic });
    const llrs = await noisyLlrs(code, 40, 0.6);
    const ours = await decodeOn(backend(), code, { decoder: 'bp', iterations: 6 }, llrs, LLR);
    expect(new Set(ours.iterations).size).toBeGreaterThan(3);
    for (const frame of range(40)) {
      const model = new Bp(code);
      let [iterations, step] = [0];
      while (!step?.passed && iterations < 6)
        [iterations, step] = [iterations + 1, model.iterate(frameOf(llrs, frame, 64))];
      expect([ours.iterations[frame], ours.status[frame] === 'settled']).toEqual([iterations, step.passed]);
      expect(frameOf(ours.messages, frame, code.k)).toEqual(messageOf(code, step));
    }
  });

  test('hmm-bp loses fewer frames than bp under drifting noise', async () => {
    const options = { n: 256, variance: 0.7, lambda: 32, decoder: ['bp', 'hmm-bp'], iterations: 15, frames: 300 };
    const [plain, tracked] = (await simulate({ ...options, generator: 'threefry', backend: backend() })).points;
    expect(tracked.frameErrors).toBeLessThan(0.6 * plain.frameErrors);
  });

  test.each(['exact', 'min-sum'])('sc-flip with no flips is SC, and with some follows the model: %s', async (rule) => {
    for (const [options, precode] of WITH_CRC) {
      const code = await makeCode(options);
      const llrs = await noisyLlrs(code, 30, code.n === 16 ? 1 : 0.55);
      const decode = (settings) => decodeOn(backend(), code, { rule, ...settings }, llrs, LLR);
      const plain = await decode({ decoder: 'sc' });
      expect(await decode({ decoder: 'sc-flip', flips: 0 })).toEqual(plain);
      const ours = await decode({ decoder: 'sc-flip', flips: 5 });
      expect(ours.passed).not.toEqual(plain.passed);
      expect((await decode({ decoder: 'sc-flip', flips: 5, earlyStop: false })).messages).toEqual(ours.messages);
      for (const frame of range(30)) {
        const model = scFlip(code, frameOf(llrs, frame, code.n), rule, 5, crcTest(code), precode);
        expect([frameOf(ours.messages, frame, code.k), ours.iterations[frame]]).toEqual([
          messageOf(code, model),
          model.attempts,
        ]);
      }
    }
  });

  test('fixed point rounds halves away from zero, and saturates both signs alike', async () => {
    const code = await makeCode({ n: 16, k: 16 });
    const llrs = [
      0.25,
      -0.25,
      0.24999998,
      -0.24999998,
      0.75,
      -0.75,
      1.25,
      -1.25,
      3.5,
      3.75,
      -3.75,
      -4,
      1e30,
      -Infinity,
      0,
      1,
    ];
    const settings = { decoder: 'bp', quantize: [4, 1] };
    const { posteriorLlr } = await decodeOn(backend(), code, settings, llrs, { ...LLR, soft: true });
    expect([...posteriorLlr]).toEqual([0.5, -0.5, 0, 0, 1, -1, 1.5, -1.5, 3.5, 3.5, -3.5, -3.5, 3.5, -3.5, 0, 1]);
  });
});

// So few bits that ties and saturation are everywhere.
const WIDTHS = [
  [3, 0, 3],
  [4, 1],
];

onBackends((backend) => {
  test.each([
    ['scan', Scan],
    ['bp', Bp],
  ])('quantised %s matches the integer model on every frame', async (decoder, Model) => {
    for (const [i, options] of SHAPES.entries()) {
      const [code, quantize] = [await makeCode(options), WIDTHS[(i + (i >> 1)) % 2]];
      const [llrs, rule] = [await noisyLlrs(code, 6, 0.8), fixedRule(quantize)];
      const ours = await decodeOn(backend(), code, { decoder, quantize, iterations: 3 }, llrs, { ...LLR, soft: true });
      for (const frame of range(6)) {
        const [model, steps] = [new Model(code, rule), frameOf(llrs, frame, code.n).map(rule.steps)];
        let [iterations, step] = [0];
        while (iterations < 3) [iterations, step] = [iterations + 1, model.iterate(steps)];
        expect([frameOf(ours.messages, frame, code.k), ours.iterations[frame]]).toEqual([
          messageOf(code, step),
          iterations,
        ]);
        expect(cut(frameOf(ours.extrinsicLlr, frame, code.n), 1e9)).toEqual(
          cut(
            step.extrinsic.map((value) => value / 2 ** quantize[1]),
            1e9,
          ),
        );
      }
    }
  });

  test('quantised SC, SC-flip and lists match the integer model on every frame', async () => {
    for (const [i, [options, precode]] of [...WITH_CRC, ...SHAPES.slice(2, 6).map((shape) => [shape])].entries()) {
      const [code, quantize, size] = [await makeCode(options), WIDTHS[i % 2], [8, 3][i % 2]];
      const [llrs, rule, passes] = [await noisyLlrs(code, 12, 0.6), fixedRule(quantize), crcTest(code)];
      const listed = (steps) => list(code, steps, rule, size, passes, precode);
      const plain = (steps) => sc(code, steps, rule, undefined, precode);
      const cases = [
        [{ decoder: 'sc' }, plain],
        [{ decoder: 'scl', list: size, earlyStop: false }, listed],
      ];
      if (options.crc) {
        cases.push([{ decoder: 'scl', list: size }, (steps) => [plain(steps)].find(passes) ?? listed(steps)]);
        cases.push([{ decoder: 'sc-flip', flips: 6 }, (steps) => scFlip(code, steps, rule, 6, passes, precode)]);
      }
      for (const [settings, model] of cases) {
        const ours = await decodeOn(backend(), code, { ...settings, quantize }, llrs, LLR);
        const expected = range(12).flatMap((frame) =>
          messageOf(code, model(frameOf(llrs, frame, code.n).map(rule.steps))),
        );
        expect([...ours.messages], JSON.stringify([options, settings])).toEqual(expected);
      }
    }
  });
});

test('the new rules count alike in every layout of the GPU', async () => {
  const options = {
    n: 256,
    crc: 'crc11',
    variance: 0.6,
    decoder: ['bp', 'sc-flip'],
    quantize: [5, 1],
    frames: 12,
  };
  const count = async (layout) =>
    countsOf(await simulate({ ...options, iterations: 3, flips: 2, backend: await sharedGpu({ layout }) }));
  expect(await count('teams')).toEqual(await count('software'));
});

test('BP has an iteration limit of its own, unless one is given for all', () => {
  const config = (options) => resolveConfig({ variance: 0.5, decoder: ['scan', 'bp'], ...options });
  expect(config({})).toMatchObject({ iterations: 11, bpIterations: 50 });
  expect(resolveConfig(config({}))).toEqual(config({}));
  expect(config({ iterations: 4 })).not.toHaveProperty('bpIterations');
  expect(config({ quantize: [6, 1] })).toMatchObject({ rule: 'min-sum', quantize: [6, 1, 8] });
});

test.each([
  [{ decoder: 'sc-flip' }, {}, /needs a CRC/],
  [{ decoder: 'bp' }, { precoder: '0o133' }, /precoder/],
  [{ quantize: [6, 1], rule: 'exact' }, {}, /min-sum/],
  [{ quantize: [6, 1], decoder: 'scl', list: 512 }, {}, /at most 256/],
  [{ rule: 'min-sum', wide: true }, {}, /needs no wide/],
  ...[[6], [1, 0], [6, 7], [6, 1, 5], [17, 1], [6.5, 1], '6,1'].map((quantize) => [{ quantize }, {}, /BITS,FRACTION/]),
])('%j with %j is refused by name', async (settings, options, message) => {
  expect(() => resolveConfig({ n: 64, variance: 0.5, ...options, ...settings })).toThrow(message);
  await expect(createDecoder(await makeCode({ n: 64, ...options }), settings)).rejects.toThrow(message);
});
