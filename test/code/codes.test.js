import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bhattacharyyaOrder, gaussianOrder, order5g } from '../../src/code/constructions.js';
import { parseOrderFile } from '../../src/formats/index-files.js';
import { encode, informationSetFromOrder, makeCode } from '../../src/index.js';
import { transform } from '../model/scan.js';
import { fixture } from '../support/cli.js';
import { randomBits, randomSet, range } from '../support/numbers.js';

test('plain encoding is u·F^⊗n, and the permutation follows the bit reversal', async () => {
  const construction = [3, 5, 6, 7];
  const x = transform([0, 0, 0, 1, 0, 0, 1, 1]);
  const encoded = async (options) => [...encode(await makeCode({ n: 8, construction, ...options }), [1, 0, 1, 1])];
  expect(await encoded({})).toEqual(x);
  const reversed = [0, 4, 2, 6, 1, 5, 3, 7].map((bit) => x[bit]);
  expect(await encoded({ bitReversed: true })).toEqual(reversed);
  const permutation = [1, 2, 3, 4, 5, 6, 7, 0];
  expect(await encoded({ bitReversed: true, permutation })).toEqual(permutation.map((bit) => reversed[bit]));
});

test('systematic encoding is right for any information set, where two transforms are not', async () => {
  for (const seed of range(20)) {
    const code = await makeCode({ n: 64, construction: randomSet(64, 10 + 2 * seed, seed), systematic: true });
    const message = randomBits(code.k, seed);
    const x = encode(code, message);
    expect(code.informationSet.map((bit) => x[bit])).toEqual([...message]);
    expect(transform([...x]).filter((bit, i) => bit && !code.informationSet.includes(i))).toEqual([]);
  }
});

test('a CRC takes bit channels from the code, not from the payload', async () => {
  const code = await makeCode({ k: 512, crc: 'crc11' });
  expect([code.k, code.informationSet.length]).toEqual([512, 523]);
});

test('the 5G order starts as the standard does, and nests', () => {
  expect(order5g(1024).toReversed().slice(0, 12)).toEqual([0, 1, 2, 4, 8, 16, 32, 3, 5, 64, 9, 6]);
  expect(order5g(8)).toEqual([7, 6, 5, 3, 4, 2, 1, 0]);
  expect(order5g(1024).toSorted((a, b) => a - b)).toEqual(range(1024));
});

test("the Bhattacharyya order on a BEC(½) is Arıkan's", () => {
  expect(bhattacharyyaOrder(16, Math.log(0.5))).toEqual([15, 14, 13, 11, 7, 12, 10, 9, 6, 5, 3, 8, 4, 2, 1, 0]);
});

test('the Gaussian approximation nearly agrees with an independent Monte Carlo order', () => {
  const [measured, approximated] = [
    parseOrderFile(readFileSync(fixture('orders/mc-1024-0.5.pc'), 'utf8')),
    gaussianOrder(1024, 0.5),
  ];
  const chosen = informationSetFromOrder(measured, 1024, 512);
  expect(
    informationSetFromOrder(approximated, 1024, 512).filter((bit) => !chosen.includes(bit)).length,
  ).toBeLessThanOrEqual(6);
});

test.each([1e-6, 0.5, 100])('at variance %d no bit channel outranks one that dominates it', (variance) => {
  for (const order of [gaussianOrder(4096, variance), bhattacharyyaOrder(4096, -1 / (2 * variance))]) {
    const rank = new Map(order.map((bit, place) => [bit, place]));
    expect(
      range(4096).filter((bit) => range(12).some((level) => rank.get(bit | (1 << level)) > rank.get(bit))),
    ).toEqual([]);
  }
});
