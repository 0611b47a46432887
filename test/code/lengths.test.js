import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { polarTransform } from '../../src/code/bits.js';
import { logBhattacharyya } from '../../src/code/constructions.js';
import { crcRemainder, parseCrc, remarkOnCrc } from '../../src/code/crc.js';
import { binarySymmetricChannel, gaussianChannel, talVardyErrors } from '../../src/code/tal-vardy.js';
import { encode, formatCodeFile, makeCode, parseCodeFile, resolveConfig } from '../../src/index.js';
import { fixture } from '../support/cli.js';
import { expectNear, randomBits, range, sum } from '../support/numbers.js';

test.each([
  [{ e: 100, k: 20 }, 128, 'puncture'],
  [{ e: 100, k: 40, crc: 'crc6' }, 128, 'shorten'],
  [{ e: 140, k: 40 }, 128, 'repeat'],
  [{ e: 140, k: 100 }, 256, 'shorten'],
  [{ e: 200, rateMatching: 'repeat' }, 128, 'repeat'],
  [{ e: 3000, k: 100, construction: '5g' }, 1024, 'repeat'],
  [{ e: 128, rateMatching: 'shorten' }, 128, undefined],
])('%j takes N = %i and %s', async (options, n, rateMatching) => {
  const code = await makeCode(options);
  expect([code.n, code.rateMatching]).toEqual([n, rateMatching]);
  expect(parseCodeFile(formatCodeFile(code))).toEqual(code);
  const config = resolveConfig({ ...options, variance: 1 });
  expect(resolveConfig(config)).toEqual(config);
});

test.each([
  [{ e: 100, k: 101 }, /only E = 100/],
  [{ e: 40000 }, /2 to 32768/],
  [{ n: 64, e: 100, rateMatching: 'shorten' }, /use repeat/],
  [{ rateMatching: 'puncture' }, /`e`/],
  [{ n: 100 }, /`e: 100`/],
  [{ e: 6, construction: [3, 5, 7] }, /holds 7, which must be frozen/],
  [{ e: 6, permutation: range(8) }, /E = 6/],
  [{ crcOnes: 24 }, /`crc`/],
  [{ crc: 'crc6', crcMask: 64 }, /0 to 63/],
  [{ crc: 'crc11', rnti: 1 }, /masks 16 CRC bits/],
  [{ fill: 'listed' }, /needs a list/],
  [{ precoder: 'random', systematic: true }, /systematic/],
])('%j is refused', async (options, pattern) => {
  await expect(makeCode(options)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(pattern),
  });
});

test.each(['ga', 'bhattacharyya', 'tal-vardy', 'rm'])('%s: E bits are a part of the codeword', async (construction) => {
  for (const [e, rateMatching] of [
    [41, 'shorten'],
    [41, 'puncture'],
    [150, 'repeat'],
  ]) {
    const code = await makeCode({ n: 64, k: 30, e, rateMatching, construction });
    const message = randomBits(30, e);
    const x = [...encode(await makeCode({ n: 64, construction: code.informationSet }), message)];
    const expected = { shorten: x.slice(0, e), puncture: x.slice(-e), repeat: [...x, ...x, ...x].slice(0, e) };
    expect([...encode(code, message)]).toEqual(expected[rateMatching]);
    if (rateMatching === 'shorten') expect(sum(x.slice(e))).toBe(0);
  }
});

/** SC's error probabilities at N = 8, by going through every output of a channel that flips or erases. */
function exhaustiveErrors(flips, erasures) {
  const codewords = range(256).map((u) => polarTransform(Uint8Array.from(range(8), (i) => (u >> (7 - i)) & 1)));
  const errors = Array(8).fill(0);
  const visit = (t, likelihoods) => {
    if (t === 8) {
      for (let bit = 0, size = 128; bit < 8; bit++, size /= 2) {
        errors[bit] += Math.min(sum(likelihoods.slice(0, size)), sum(likelihoods.slice(size, 2 * size))) / (2 * size);
      }
      return;
    }
    if (erasures[t] > 0)
      visit(
        t + 1,
        likelihoods.map((p) => p * erasures[t]),
      );
    for (const y of erasures[t] < 1 ? [0, 1] : []) {
      visit(
        t + 1,
        likelihoods.map((p, u) => p * (1 - erasures[t]) * (codewords[u][t] === y ? 1 - flips[t] : flips[t])),
      );
    }
  };
  visit(0, Array(256).fill(1));
  return errors;
}

test.each([
  [{ n: 8 }, [1, 1, 1, 1, 1, 1, 1, 1]],
  [{ n: 8, e: 5, rateMatching: 'puncture' }, [0, 0, 0, 1, 1, 1, 1, 1]],
  [{ n: 8, e: 5, rateMatching: 'shorten' }, [1, 1, 1, 1, 1, Infinity, Infinity, Infinity]],
])('the constructions for %j give the true error probabilities', (pattern, looks) => {
  const erased = (chance) => looks.map((count) => (count === Infinity ? 0 : chance ** count));
  const onErasures = logBhattacharyya(pattern, Math.log(0.4)).map((logZ) => Math.exp(logZ) / 2);
  expectNear(onErasures, exhaustiveErrors(Array(8).fill(0), erased(0.4)), 1e-12);
  const onFlips = talVardyErrors(pattern, binarySymmetricChannel(0.1)).map(Math.exp);
  const flips = looks.map((count) => (count === Infinity ? 0 : 0.1));
  expectNear(onFlips, exhaustiveErrors(flips, erased(0)), 1e-4);
});

test("Tal and Vardy's bound is tight on the last bit channel, which sees N looks", () => {
  // ln Q(8) and ln Q(2).
  expectNear([talVardyErrors({ n: 64 }, gaussianChannel(1)).at(-1)], [-35.0134], 0.01);
  expectNear([talVardyErrors({ n: 2, e: 8, rateMatching: 'repeat' }, gaussianChannel(2)).at(-1)], [-3.7832], 0.01);
});

test('tal-vardy comes close to a Monte Carlo order', async () => {
  const measured = readFileSync(fixture('orders/mc-1024-0.6.pc'), 'utf8').trim().split(/\s+/).slice(3, 515);
  const { informationSet } = await makeCode({ construction: 'tal-vardy', designVariance: 0.6 });
  expect(informationSet.filter((bit) => !measured.includes(String(bit))).length).toBeLessThanOrEqual(4);
});

test('rm gives the Reed–Muller code', async () => {
  const { informationSet } = await makeCode({ n: 128, k: 64, construction: 'rm' });
  expect(informationSet).toEqual(range(128).filter((bit) => bit.toString(2).replaceAll('0', '').length >= 4));
});

test('a CRC may start anywhere, cover leading ones and be masked', async () => {
  const message = Uint8Array.from(
    [...'123456789'].flatMap((c) => range(8).map((i) => (c.charCodeAt(0) >> (7 - i)) & 1)),
  );
  const crcOf = async (options) => {
    const code = await makeCode({ n: 128, k: 72, ...options });
    const u = polarTransform(encode(code, message));
    return code.informationSet.slice(72).reduce((value, bit) => 2 * value + u[bit], 0);
  };
  // The check values of CRC-16/CCITT-FALSE and CRC-32/BZIP2.
  expect(await crcOf({ crc: 'crc16', crcInit: 0xffff })).toBe(0x29b1);
  expect(await crcOf({ crc: 'crc32', crcInit: 0xffffffff, crcMask: 0xffffffff })).toBe(0xfc891918);
  expect(await crcOf({ crc: 'crc24c', crcOnes: 24, rnti: 0x1234 })).toBe(
    crcRemainder(parseCrc('crc24c'), [...Array(24).fill(1), ...message]) ^ 0x1234,
  );
});

test('a polynomial says how many bits it gives', () => {
  expect(remarkOnCrc('0x1021')).toMatch(/12 CRC bits.*CRC-16 is 0x11021/);
  expect(remarkOnCrc('0x8005')).toMatch(/15 CRC bits.*CRC-16 is 0x18005/);
  expect(remarkOnCrc('0x621')).toMatch(/CRC-11 is 0xe21/);
  expect(remarkOnCrc('0x107')).toMatch(/8 CRC bits$/);
  expect(remarkOnCrc('0x11021')).toBeUndefined();
});
