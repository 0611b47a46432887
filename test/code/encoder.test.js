import { expect, test } from 'vitest';
import { defineCode } from '../../src/code/define-code.js';
import { encode, makeCode } from '../../src/index.js';
import { encodeNr, gold } from '../model/nr.js';
import { convolve } from '../model/precoder.js';
import { transform } from '../model/scan.js';
import { frameOf, randomBits, randomSet, range } from '../support/numbers.js';

/** Two whole words of frames, and part of a third. */
const FRAMES = 75;
const FLIPS = gold(9, 99);

const placed = ({ n, informationSet }, message) => range(n).map((bit) => message[informationSet.indexOf(bit)] ?? 0);
const plain = (code, message) => transform(placed(code, message));
const byStandard = ({ nr, e, rnti }, message) => encodeNr(nr, message, e, rnti);

test.each([
  [{ n: 2, k: 1 }, plain],
  [{ n: 32, k: 13 }, plain],
  [{ n: 64, k: 30, e: 70 }, (code, message) => plain(code, message).concat(plain(code, message).slice(0, 6))],
  [
    { n: 64, k: 31, precoder: '0o133' },
    (code, message) => transform(convolve(placed(code, message), [1, 0, 1, 1, 0, 1, 1])),
  ],
  [{ nr: 'uci', k: 15, e: 77 }, byStandard],
  [{ nr: 'uci', k: 361, e: 1089 }, byStandard],
  [{ nr: 'dci', k: 41, e: 108, rnti: 0x4601 }, byStandard],
  [
    { nr: 'dci', k: 22, e: 99, scramble: 9 },
    (code, message) => byStandard(code, message).map((bit, slot) => bit ^ FLIPS[slot]),
  ],
])('each of many frames of %j is as the model has it', async (options, model) => {
  const code = await makeCode(options);
  // A view that starts at an odd byte.
  const messages = randomBits(FRAMES * code.k + 1, code.k).subarray(1);
  const expected = range(FRAMES).map((frame) => model(code, frameOf(messages, frame, code.k)).join(''));
  expect(encode(code, messages).join('')).toBe(expected.join(''));
  expect(encode(code, frameOf(messages, 40, code.k)).join('')).toBe(expected[40]);
  expect(encode(code, [])).toEqual(new Uint8Array());
});

test('each of many systematic frames is a codeword that holds its message', async () => {
  const code = await makeCode({ n: 64, construction: randomSet(64, 33, 1), systematic: true });
  const messages = randomBits(FRAMES * code.k, 2);
  const sent = encode(code, messages);
  for (const x of range(FRAMES).map((frame) => frameOf(sent, frame, 64)))
    expect(transform(x).filter((bit, i) => bit && !code.informationSet.includes(i))).toEqual([]);
  expect(range(FRAMES).flatMap((frame) => code.informationSet.map((bit) => sent[64 * frame + bit]))).toEqual([
    ...messages,
  ]);
});

test('a code that its owner changes between calls is encoded as it then is', async () => {
  const code = structuredClone(await makeCode({ n: 8, construction: [3, 5, 6, 7] }));
  expect([...encode(code, [1, 0, 0, 0])]).toEqual([1, 1, 1, 1, 0, 0, 0, 0]);
  code.informationSet[0] = 4;
  expect([...encode(Object.freeze(code), [1, 0, 0, 0])]).toEqual([1, 0, 0, 0, 1, 0, 0, 0]);
  code.informationSet[0] = 2;
  expect([...encode(code, [1, 0, 0, 0])]).toEqual([1, 0, 1, 0, 0, 0, 0, 0]);
});

test('so is one whose CRC is changed', async () => {
  const code = { ...(await makeCode({ n: 8, k: 1, crc: '0x3', construction: [6, 7] })) };
  expect([...encode(code, [0])]).toEqual(Array(8).fill(0));
  expect([...encode(Object.assign(code, { crcMask: 1 }), [0])]).toEqual(Array(8).fill(1));
});

test('a code that is already checked and frozen is not made again', async () => {
  const code = await makeCode({ n: 8 });
  expect(defineCode(code)).toBe(code);
});

test('a value that is no bit is found wherever it stands', async () => {
  const code = await makeCode({ n: 8, k: 3 });
  for (const at of range(15)) {
    const place = `frame ${Math.floor(at / 3) + 1}, bit ${(at % 3) + 1} of the messages is`;
    for (const bad of [2, 129]) expect(() => encode(code, randomBits(15, at).with(at, bad))).toThrow(`${place} ${bad}`);
    for (const bad of [0.5, -1, NaN, 2 ** 32])
      expect(() => encode(code, Array(15).fill(1).with(at, bad))).toThrow(place);
  }
});
