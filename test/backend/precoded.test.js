import { expect, test } from 'vitest';
import { slotMap } from '../../src/code/encoder.js';
import { precode as precodeByMasks, precoderMasks } from '../../src/code/precoder.js';
import { drawFrames, encode, makeCode, simulate } from '../../src/index.js';
import { listByLeaves, precodedSc } from '../model/list.js';
import { convolve, parityCheckBitsOf } from '../model/precoder.js';
import { transform } from '../model/scan.js';
import { decodeOn, onBackends } from '../support/backends.js';
import { randomSet, range } from '../support/numbers.js';

const FRAMES = 6;
const PAC = { n: 64, k: 42, construction: 'rm', precoder: '0o133' };
/** Its taps reach into both words of the history. */
const LONG_TAPS = range(41).map((j) => Number([0, 3, 35, 40].includes(j)));
const LONG = `0o${BigInt(`0b${LONG_TAPS.join('')}`).toString(8)}`;

const convolution = (taps) => () => (v) => convolve(v, taps);
function randomPrecoder(code) {
  const masks = precoderMasks(code);
  return (v) => [...precodeByMasks(Uint8Array.from(v), code.informationSet, masks)];
}
const register = (code) => (v) => parityCheckBitsOf(v, code.informationSet, code.parityChecks);

onBackends((backend) => {
  test.each([
    ['a PAC code', PAC, convolution([1, 0, 1, 1, 0, 1, 1]), 0.6],
    ['a short PAC code with a CRC', { n: 16, k: 7, crc: '0x7', precoder: '0o7' }, convolution([1, 1, 1]), 1.2],
    [
      'long taps on any set',
      { n: 64, k: 48, crc: '0xb', construction: randomSet(64, 51, 4), precoder: LONG },
      convolution(LONG_TAPS),
      0.25,
    ],
    ['random frozen bits', { n: 128, k: 80, crc: '0xb', precoder: 'random' }, randomPrecoder, 0.65],
    ["5G's parity-check bits", { nr: 'uci', k: 19, e: 64 }, register, 1.9],
  ])('SC and a list follow %s as the model does', async (_, options, modelOf, variance) => {
    const code = await makeCode(options);
    const { bitOfSlot } = slotMap(code);
    const precode = modelOf(code);
    const payloadOf = (v) => code.informationSet.slice(0, code.k).map((bit) => v[bit]);
    const isValid = (v) => {
      const x = transform(precode(v));
      return encode(code, payloadOf(v)).every((bit, t) => bit === x[bitOfSlot[t]]);
    };
    const sent = await drawFrames(code, FRAMES, { variance, profile: 'stationary', backend: backend() });
    expect(sent.codewords).toEqual(encode(code, sent.messages));
    const llrs = sent.samples.map((y) => (2 * y) / variance);
    const decode = async (settings) => [
      ...(await decodeOn(backend(), code, settings, llrs, { input: 'llr' })).messages,
    ];
    const inCodeOrder = (frame) => range(code.n).map((bit) => llrs[frame * code.n + bitOfSlot.indexOf(bit)]);
    const byModel = (choose) => range(FRAMES).flatMap((frame) => payloadOf(choose(inCodeOrder(frame))));

    const bySc = await decode({ decoder: 'sc' });
    expect(bySc).toEqual(byModel((own) => precodedSc(code, own, 'exact', precode)));
    const byList = await decode({ decoder: 'scl', list: 4, earlyStop: false });
    expect(byList).toEqual(
      byModel((own) => {
        const paths = listByLeaves(code, own, 4, 'exact', precode);
        return paths.find(isValid) ?? paths[0];
      }),
    );
    expect(byList).not.toEqual(bySc);
  });

  test.each(['random', '0o133'])('a shortened code under the precoder %s decodes', async (precoder) => {
    const options = {
      e: 90,
      k: 40,
      rateMatching: 'shorten',
      crc: 'crc6',
      precoder,
      profile: 'stationary',
      variance: 0.15,
    };
    const { points } = await simulate({
      ...options,
      backend: backend(),
      decoder: ['sc', 'scl'],
      list: 4,
      earlyStop: false,
      frames: 40,
    });
    expect(points.map(({ frameErrors }) => frameErrors)).toEqual([0, 0]);
  });
});

test('a convolution pays on the Reed–Muller set', async () => {
  const options = {
    n: 128,
    k: 64,
    construction: 'rm',
    profile: 'stationary',
    ebn0: 2.5,
    decoder: 'scl',
    list: 128,
    frames: 6000,
  };
  const errorsWith = async (precoder) =>
    (await simulate({ ...options, backend: 'cpu', precoder })).points[0].frameErrors;
  expect(await errorsWith('0o133')).toBeLessThan(0.5 * (await errorsWith('none')));
});

test.each(['scan', 'w2scan', 'hmm-scan'])('%s refuses a precoder by name', async (decoder) => {
  const refusal = { name: 'InputError', message: expect.stringMatching(/precoder 0o133.*scl/) };
  await expect(simulate({ ...PAC, backend: 'cpu', decoder, variance: 0.5, frames: 4 })).rejects.toMatchObject(refusal);
  await expect(
    decodeOn('cpu', await makeCode(PAC), { decoder }, Array(64).fill(1), { variance: 0.5 }),
  ).rejects.toMatchObject(refusal);
});

test('on a drifting channel the random precoder gets a code for noisier frames, unless told otherwise', async () => {
  const maskOf = async (options) =>
    (await simulate({ backend: 'cpu', workers: 1, variance: 0.5, decoder: 'sc', frames: 1, ...options })).codes[0]
      .informationMask;
  const [own, noisier] = [await maskOf({}), await maskOf({ designVariance: Math.sqrt(0.5 * 0.958) })];
  expect(noisier).not.toBe(own);
  expect(await maskOf({ precoder: 'random' })).toBe(noisier);
  expect(await maskOf({ precoder: 'random', profile: 'stationary' })).toBe(own);
  expect(await maskOf({ precoder: 'random', designVariance: 0.5 })).toBe(own);
});
