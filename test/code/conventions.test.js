import { expect, test } from 'vitest';
import { polarTransform } from '../../src/code/bits.js';
import { drawFrames, encode, encodeOn, formatCodeFile, makeCode, parseCodeFile, simulate } from '../../src/index.js';
import { decodeOn, onBackends } from '../support/backends.js';
import { randomBits, range } from '../support/numbers.js';

// Other tools' conventions: frozen values, unsent bits, 5G's steps one by one, and π/2-BPSK.

const llrsOf = (bits) => Array.from(bits, (bit) => (bit ? -4 : 4));
const frozenValues = [...randomBits(40, 3)];
const UNSENT = [3, 10, 17, 40, 41, 50];
const frozenOf = ({ informationSet }, u) => [...u].filter((_, bit) => !informationSet.includes(bit));

test('frozen values stand in u, and a systematic code keeps its message in x', async () => {
  const message = randomBits(24, 1);
  for (const systematic of [false, true]) {
    const code = await makeCode({ n: 64, k: 24, frozenValues, systematic });
    const x = encode(code, message);
    const u = polarTransform(x.slice());
    expect(frozenOf(code, u)).toEqual(frozenValues);
    expect(code.informationSet.map((bit) => (systematic ? x : u)[bit])).toEqual([...message]);
  }
  await expect(makeCode({ n: 64, k: 25, frozenValues })).rejects.toThrow('39 frozen bits, and 40 values');
});

test.each(['shorten', 'puncture'])('any bits may be left out: %s', async (rateMatching) => {
  const code = await makeCode({ n: 64, k: 12, unsent: UNSENT, rateMatching });
  const message = randomBits(12, 2);
  const whole = encode(await makeCode({ n: 64, construction: code.informationSet }), message);
  expect([...encode(code, message)]).toEqual([...whole].filter((_, bit) => !UNSENT.includes(bit)));
  if (rateMatching === 'shorten') expect(UNSENT.map((bit) => whole[bit])).toEqual(UNSENT.map(() => 0));
});

test("each of 5G's switches changes just its own step", async () => {
  const message = randomBits(40, 4);
  const sent = async (options) => [...encode(await makeCode({ k: 40, e: 128, ...options }), message)];
  const own = { construction: '5g', subBlocks: true, e: undefined, n: 128 };
  expect(await sent({ nr: 'uci', channelInterleaver: false })).toEqual(await sent({ ...own, crc: 'crc11' }));
  expect(await sent({ nr: 'dci', inputInterleaver: false, crcOnes: 0 })).toEqual(await sent({ ...own, crc: 'crc24c' }));
  expect(await sent({ nr: 'uci', rateRecovered: true })).toEqual(
    await sent({ ...own, subBlocks: false, crc: 'crc11' }),
  );
  expect(await makeCode({ nr: 'dci', k: 40, e: 128, crcOnes: 24, inputInterleaver: true })).toEqual(
    await makeCode({ nr: 'dci', k: 40, e: 128 }),
  );
});

const CODES = [
  { n: 64, k: 18, crc: 'crc6', frozenValues, permutation: 5 },
  { n: 64, k: 16, crc: 'crc8:reflected', frozenValues, precoder: '0o133', unsent: [31, 47, 63] },
  { n: 64, k: 12, unsent: UNSENT, rateMatching: 'shorten', precoder: 'random' },
  { n: 64, k: 24, unsent: UNSENT, bitReversed: true },
  { nr: 'dci', k: 30, e: 100, rnti: 5, crcOnes: 0, inputInterleaver: false, channelInterleaver: true },
  { nr: 'uci', k: 18, e: 100, inputInterleaver: true },
  { nr: 'uci', k: 401, e: 1201, rateRecovered: true },
];

test.each(CODES)('%j is saved in a format that older readers refuse', async (options) => {
  const code = await makeCode(options);
  expect(JSON.parse(formatCodeFile(code)).format).toBe(3);
  expect(parseCodeFile(formatCodeFile(code))).toEqual(code);
});

onBackends((backend) => {
  const isCpu = () => backend().info.kind === 'cpu';

  test('such codes go there and back', async () => {
    for (const options of isCpu() ? CODES : CODES.slice(1, 2)) {
      const code = await makeCode(options);
      const messages = randomBits(3 * code.k, 5);
      const sent = await encodeOn(code, messages, { backend: backend() });
      expect(sent).toEqual(encode(code, messages));
      const decoded = await decodeOn(backend(), code, { decoder: 'scl' }, llrsOf(sent), { input: 'llr' });
      expect([decoded.messages, decoded.status], JSON.stringify(options)).toEqual([
        messages,
        Array(3).fill(code.crc === 'none' ? 'unchecked' : 'verified'),
      ]);
    }
  });

  test('π/2-BPSK has the symbols of TS 38.211, and the errors of BPSK', async () => {
    const code = await makeCode({ k: 20, e: 63, crc: 'crc6' });
    const link = { modulation: 'pi2bpsk', profile: 'stationary', backend: backend() };
    const clean = await drawFrames(code, 2, { ...link, variance: 0 });
    const expected = [...clean.codewords].flatMap((bit, i) =>
      [(i % 63) % 2 ? -1 : 1, 1].map((sign) => sign * (1 - 2 * bit) * Math.SQRT1_2),
    );
    range(expected.length).forEach((i) => expect(clean.samples[i]).toBeCloseTo(expected[i], 5));
    for (const fading of isCpu() ? ['none', 'rayleigh'] : ['none']) {
      const { samples, gains, messages } = await drawFrames(code, 8, { ...link, fading, variance: 0.1 });
      const options = { modulation: 'pi2bpsk', channelGains: gains };
      expect(
        (await decodeOn(backend(), code, { decoder: isCpu() ? 'hmm-scl' : 'scl' }, samples, options)).messages,
      ).toEqual(messages);
    }
    const errors = async (modulation) =>
      (await simulate({ ...link, code, modulation, ebn0: 1, decoder: 'scl', frames: 400 })).points[0].frameErrors;
    expect(await errors('pi2bpsk')).toBe(await errors('bpsk'));
  });
});
