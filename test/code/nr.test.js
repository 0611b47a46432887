import { expect, test } from 'vitest';
import { blindDci, splitBlindDci } from '../../src/code/define-code.js';
import { encode, formatCodeFile, makeCode, parseCodeFile, resolveConfig } from '../../src/index.js';
import { describePbch, pbchPayload, readPbch } from '../../src/nr/pbch.js';
import { encodeNr, gold } from '../model/nr.js';
import { randomBits } from '../support/numbers.js';
import { drawNrSizes, EDGE_SIZES } from './nr-sizes.js';

const bits = (text) => Uint8Array.from(text, Number);

test('the encoder follows the standard step by step, over its whole range', async () => {
  const sizes = [...EDGE_SIZES, ...drawNrSizes('uci', 150, 1), ...drawNrSizes('dci', 80, 2)];
  for (const [seed, size] of sizes.entries()) {
    const payload = randomBits(size.k, seed);
    const sent = encode(await makeCode(size), payload);
    expect(sent.join(''), JSON.stringify(size)).toBe(encodeNr(size.nr, payload, size.e, size.rnti).join(''));
  }
});

test('scrambling adds a stretch of the Gold sequence', async () => {
  const payload = randomBits(32, 1);
  const sent = encode(await makeCode({ nr: 'pbch', scramble: 2 ** 31 - 5, scrambleOffset: 1728 }), payload);
  const sequence = gold(2 ** 31 - 5, 3 * 864).slice(1728);
  expect([...sent]).toEqual(encodeNr('pbch', payload, 864).map((bit, i) => bit ^ sequence[i]));
});

test.each([
  [{ nr: 'uci', k: 11, e: 100 }, /K from 12 to 1706/],
  [{ nr: 'uci', k: 1707, e: 4000 }, /K from 12 to 1706/],
  [{ nr: 'uci', k: 12, e: 20 }, /E from 21 to 8192/],
  [{ nr: 'uci', k: 1013, e: 16386 }, /E from 1036 to 16385/],
  [{ nr: 'dci', k: 141, e: 400 }, /K from 1 to 140/],
  [{ nr: 'dci', k: 5, e: 35 }, /E from 36 to 8192/],
  [{ nr: 'dci', k: 40 }, /give `e`, from 64 to 8192/],
  [{ nr: 'dci', e: 108 }, /`k`/],
  [{ nr: 'dci', k: 40, e: 108, rnti: 65536 }, /0 to 65535/],
  [{ nr: 'pbch', k: 24 }, /K = 32/],
  [{ nr: 'pbch', e: 432 }, /E = 864/],
  [{ nr: 'pbch', rnti: 1 }, /no RNTI/],
  [{ nr: 'pbch', n: 1024 }, /settles `n` \(here 512\)/],
  [{ nr: 'pbch', permutation: 1 }, /settles `permutation`/],
  [{ nr: 'pbch', systematic: true }, /settles `systematic`/],
  [{ nr: 'pbch', precoder: 'random' }, /settles `precoder`/],
  [{ nr: 'pbch', scrambleOffset: 864 }, /`scramble`/],
])('%j is refused', async (options, pattern) => {
  await expect(makeCode(options)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(pattern),
  });
});

test('a 5G code survives its file and its config, and a changed file is refused', async () => {
  for (const size of EDGE_SIZES) {
    const code = await makeCode({ ...size, scramble: 0 });
    expect(parseCodeFile(formatCodeFile(code))).toEqual(code);
    const config = resolveConfig({ ...size, scramble: 0, variance: 1 });
    expect(config.permutation).toBe('none');
    expect(resolveConfig(config)).toEqual(config);
    expect(resolveConfig({ code, variance: 1 })).toEqual(config);
  }
  const file = formatCodeFile(await makeCode({ nr: 'dci', k: 39, e: 432 }));
  expect(JSON.parse(file).format).toBe(3);
  expect(() => parseCodeFile(file.replace('"e": 432', '"e": 216'))).toThrow(/not what TS 38.212 gives/);
});

test.each([5, 39])("a blind code's message gives the RNTI, at K = %i", async (k) => {
  const payload = randomBits(k, 3);
  const blind = blindDci(await makeCode({ nr: 'dci', k, e: 216 }));
  const message = Uint8Array.from([...payload, ...randomBits(16, 4)]);
  const { messages, rnti } = splitBlindDci(blind, message);
  expect(messages).toEqual(payload);
  expect([...encode(blind, message)]).toEqual(encodeNr('dci', payload, 216, rnti[0]));
});

const MIB = bits('011000111010101100100110');

test('a PBCH payload holds the MIB and the frame number', () => {
  const payload = pbchPayload({ mib: MIB, sfn: 790, halfFrame: 1, kSsbMsb: 1 }, 321);
  expect(payload.join('')).toBe('10001111110000000110111010111100');
  expect(describePbch(readPbch(payload, 321))).toBe(
    'SFN 790, half frame 1, MIB 011000111010101100100110, subCarrierSpacingCommon 30 kHz, k_SSB 26, ' +
      'dmrs-TypeA-Position pos3, controlResourceSetZero 6, searchSpaceZero 4, cellBarred notBarred, ' +
      'intraFreqReselection notAllowed',
  );
  expect(() => pbchPayload({ mib: MIB, sfn: 100, halfFrame: 0 }, 1)).toThrow(/784 to 799/);
  expect(() => readPbch(payload, 1008)).toThrow(/0 to 1007/);
});

test('with L_max = 64 the block index is sent unscrambled', () => {
  for (let sfn = 784; sfn < 800; sfn++) {
    const content = { mib: MIB, sfn, halfFrame: 0, ssbIndexHigh: sfn % 8 };
    const payload = pbchPayload(content, 1007, 64);
    expect(4 * payload[5] + 2 * payload[3] + payload[2]).toBe(sfn % 8);
    expect(readPbch(payload, 1007, 64)).toMatchObject({ ...content, subCarrierSpacingCommon: 120, kSsb: 10 });
  }
});
