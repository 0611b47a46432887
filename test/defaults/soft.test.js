import { expect, test } from 'vitest';
import { drawFrames, encode, makeCode } from '../../src/index.ts';
import { decodeOn, onBackends } from '../support/backends.js';
import { asCsv, workspace } from '../support/cli.js';
import { expectNear, randomBits } from '../support/numbers.js';

const code = await makeCode({ n: 16, k: 11, construction: 'rm' });
const STEADY = { profile: 'stationary', seed: 1, backend: 'cpu', workers: 1 };
const inputOf = ({ posteriorLlr, extrinsicLlr }) => posteriorLlr.map((llr, i) => llr - extrinsicLlr[i]);

onBackends((backend) => {
  test.each(['bp', 'scan'])(
    'soft outputs get every iteration of %s, and add to the input at any size',
    async (decoder) => {
      const { samples } = await drawFrames(code, 20, { variance: 0.4, ...STEADY });
      const llrs = samples.map((y, i) => 5 * y * (i % 16 === 3 ? 40 : 1));
      const decode = (settings) =>
        decodeOn(backend(), code, { decoder, iterations: 4, wide: false, ...settings }, llrs, {
          input: 'llr',
          soft: true,
        });
      const decoded = await decode();
      expect([[...new Set(decoded.iterations)], decoded]).toEqual([[4], await decode({ earlyStop: false })]);
      expectNear(inputOf(decoded), llrs, 1e-4);
    },
  );

  test.each([
    ['scan', {}, 2],
    ['genie-scan', {}, 2],
    ['scan', { modulation: 'qpsk' }, Math.SQRT2],
  ])("the posterior of %s holds the LLR of a quiet channel's sample, with %j", async (decoder, link, slope) => {
    const { samples, variance } = await drawFrames(code, 4, { variance: 0.01, ...link, ...STEADY });
    const told = decoder === 'scan' ? { variance: 0.01 } : { trueVariance: variance };
    const options = { ...link, ...told, gain: 1, soft: true };
    const decoded = await decodeOn(backend(), code, { decoder, iterations: 4, wide: false }, samples, options);
    expectNear(
      inputOf(decoded),
      samples.map((y) => (slope * y) / 0.01),
      1e-4,
    );
  });
});

test('the command writes such posteriors', async () => {
  const { run, write, read } = workspace();
  const llrs = Array.from(encode(code, randomBits(11, 1)), (bit) => 100 - 200 * bit);
  write('llr.csv', asCsv(llrs, 16));
  const flags = '--n 16 --k 11 --construction rm --input llr --decoder bp --no-wide --backend cpu --workers 1';
  expect((await run(`decode llr.csv ${flags} --soft soft.csv`)).stderr).toContain('50.00 iterations a frame');
  expect(
    read('soft.csv')
      .split(',')
      .filter((llr, i) => !(llr / llrs[i] > 1)),
  ).toEqual([]);
});

test('a refused output names only decoders that can give it for this code and input', async () => {
  const llrs = new Float32Array(32).fill(2);
  const refusal = async (code, options) => decodeOn('cpu', await makeCode(code), { decoder: 'sc-flip' }, llrs, options);
  const plain = { n: 32, k: 10, crc: 'crc6', construction: 'rm' };
  await expect(refusal(plain, { input: 'llr', soft: true })).rejects.toThrow(/use sc, scan, scl or bp$/);
  await expect(refusal(plain, { input: 'llr', track: true })).rejects.toThrow(/drop `track`/);
  await expect(refusal({ ...plain, precoder: '0o133' }, { soft: true })).rejects.toThrow(/use sc, scl or hmm-scl$/);
});
