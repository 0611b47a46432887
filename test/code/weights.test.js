import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countWeights, encode, InputError, makeCode } from '../../src/index.ts';
import { range, uniforms } from '../support/numbers.js';

/** Every word's distance from that of the message 0. */
function bruteForce(code) {
  const zero = encode(code, new Uint8Array(code.k));
  const rows = range(code.k).map((i) =>
    encode(
      code,
      range(code.k).map((j) => Number(i === j)),
    ).map((bit, j) => bit ^ zero[j]),
  );
  const word = new Uint8Array(zero.length);
  const counts = {};
  for (let gray = 1; gray < 2 ** code.k; gray++) {
    const row = rows[31 - Math.clz32(gray & -gray)];
    let weight = 0;
    for (let i = 0; i < word.length; i++) weight += word[i] ^= row[i];
    counts[weight] = (counts[weight] ?? 0) + 1;
  }
  return counts;
}

async function expectBruteForce(code, more) {
  const all = Object.entries(bruteForce(code));
  const minimumDistance = Number(all[0][0]);
  const upTo = more === undefined ? undefined : minimumDistance + more;
  const counts = Object.fromEntries(all.filter(([weight]) => weight <= (upTo ?? minimumDistance)));
  expect(await countWeights(code, { upTo })).toEqual({ minimumDistance, counts });
}

test.each([
  [{ n: 128, k: 64, construction: 'rm' }, undefined, { 16: 94488 }],
  [{ n: 128, k: 64, construction: 'rm', precoder: '0o133' }, 18, { 16: 3120, 18: 2696 }],
  [{ n: 128, k: 64, construction: '5g' }, 12, { 8: 304, 12: 768 }],
  [{ n: 1024, k: 512, construction: '5g' }, undefined, { 16: 36032 }],
])('%o has the published counts', async (options, upTo, counts) => {
  const minimumDistance = Number(Object.keys(counts)[0]);
  expect(await countWeights(await makeCode(options), { upTo })).toEqual({ minimumDistance, counts });
});

test('small random codes have the weights that brute force finds', async () => {
  const cases = fc.record({
    seed: fc.nat(),
    n: fc.constantFrom(16, 32, 64),
    k: fc.integer({ min: 1, max: 8 }),
    crc: fc.constantFrom(['none', 0], ['0xb', 3], ['0x13', 4]),
    kind: fc.constantFrom({}, { systematic: true }, { precoder: 'random' }, { precoder: '0o133' }),
    change: fc.constantFrom(0, 3, -3, 'puncture'),
    more: fc.constantFrom(undefined, -1, 3, 100),
  });
  const property = fc.asyncProperty(cases, async ({ seed, n, k, crc: [crc, width], kind, change, more }) => {
    const next = uniforms(seed);
    const sent =
      change === 'puncture'
        ? { e: n - 3, rateMatching: change }
        : change
          ? { e: n + change, rateMatching: change > 0 ? 'repeat' : 'shorten' }
          : {};
    const usable = range(n).filter((bit) => (change === 'puncture' ? bit >= 3 : bit < n + change));
    const construction = usable
      .map((bit) => [next(), bit])
      .sort(([a], [b]) => a - b)
      .slice(0, k + width)
      .map(([, bit]) => bit);
    const code = await makeCode({
      n,
      k,
      crc,
      construction,
      fill: 'listed',
      ...kind,
      ...sent,
      ...(width && { crcMask: 5 }),
    });
    await expectBruteForce(code, more === -1 && bruteForce(code)[1] ? 0 : more);
  });
  await fc.assert(property, { seed: 1, numRuns: 40, endOnFailure: true });
});

test.each([
  { nr: 'uci', k: 12, e: 54 },
  { nr: 'dci', k: 8, e: 108, rnti: 77 },
  { n: 64, k: 8, crc: 'crc32' },
])('so has %o', async (options) => expectBruteForce(await makeCode(options), 4));

test('a count that would take hours is refused, and one under way can be stopped', async () => {
  const code = await makeCode({ n: 1024, k: 512, construction: 'rm' });
  await expect(countWeights(code, { upTo: 64 })).rejects.toThrow(InputError);
  const stop = new AbortController();
  const counting = countWeights(await makeCode({ n: 1024, construction: '5g' }), {
    signal: stop.signal,
    onProgress: () => stop.abort(),
  });
  await expect(counting).rejects.toThrow('abort');
});
