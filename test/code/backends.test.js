import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { drawFrames, encode, encodeOn, goldSequence, makeCode, openBackend, simulate } from '../../src/index.ts';
import { encodeNr } from '../model/nr.js';
import { decodeOn, onBackends, sharedGpu } from '../support/backends.js';
import { fixture } from '../support/cli.js';
import { countsOf, cut, expectNear, frameOf, randomBits, range, sum, uniforms } from '../support/numbers.js';
import { drawNrSizes, EDGE_SIZES } from './nr-sizes.js';

const LLR = { input: 'llr' };
const llrsOf = (bits, size = 4) => Array.from(bits, (bit) => (bit ? -size : size));

/** Which code bit each slot carries, for a pattern without sub-blocks or a permutation. */
function carried({ n, e, rateMatching }) {
  return range(e).map((slot) => (rateMatching === 'puncture' ? slot + n - e : slot % n));
}

onBackends((backend) => {
  const isCpu = () => backend().info.kind === 'cpu';

  test("frames go there and back over 5G's whole range", async () => {
    const drawn = isCpu() ? 40 : 3;
    const edges = EDGE_SIZES.filter((_, i) => isCpu() || i % 2 === 0);
    for (const [seed, size] of [...edges, ...drawNrSizes('uci', drawn, 3), ...drawNrSizes('dci', drawn, 4)].entries()) {
      const code = await makeCode(size);
      const messages = randomBits(2 * size.k, seed);
      const sent = await encodeOn(code, messages, { backend: backend() });
      const expected = [0, 1].flatMap((frame) =>
        encodeNr(size.nr, frameOf(messages, frame, size.k), size.e, size.rnti),
      );
      expect(sent.join(''), JSON.stringify(size)).toBe(expected.join(''));
      const decoded = await decodeOn(backend(), code, { decoder: 'scl', earlyStop: seed % 3 > 0 }, llrsOf(sent), LLR);
      expect([decoded.messages.join(''), ...decoded.passed], JSON.stringify(size)).toEqual([messages.join(''), 1, 1]);
    }
  }, 120_000);

  test.each([
    { n: 8, k: 3, e: 6, rateMatching: 'shorten' },
    { n: 16, k: 5, e: 53, scramble: 7 },
    { n: 64, k: 20, e: 47, rateMatching: 'puncture', scramble: 1 },
    { n: 64, k: 20, e: 47, rateMatching: 'shorten' },
    { n: 64, k: 20, e: 150, scramble: 9, scrambleOffset: 3 },
  ])('%j decodes like its mother code on the recovered LLRs', async (options) => {
    const { n, e, scramble, scrambleOffset, rateMatching } = options;
    const code = await makeCode(options);
    const mother = await makeCode({ n, construction: code.informationSet });
    const bits = carried(options);
    const signs = scramble ? llrsOf(goldSequence(scramble, e, scrambleOffset), 1) : Array(e).fill(1);
    const next = uniforms(e);
    const llrs = llrsOf(encode(code, randomBits(code.k, e)), 1).map((llr) => llr + 4 * (next() - 0.5));
    const recovered = range(n).map((bit) =>
      rateMatching === 'shorten' && bit >= e
        ? 1000
        : sum(llrs.map((llr, slot) => (bits[slot] === bit) * signs[slot] * llr)),
    );
    for (const rule of isCpu() ? ['exact', 'min-sum'] : ['exact']) {
      const settings = { decoder: 'scan', iterations: 2, earlyStop: false, rule };
      const ours = await decodeOn(backend(), code, settings, llrs, { ...LLR, soft: true });
      const theirs = await decodeOn(backend(), mother, settings, recovered, { ...LLR, soft: true });
      expect(ours.messages).toEqual(theirs.messages);
      const posterior = bits.map((bit, slot) => signs[slot] * theirs.posteriorLlr[bit]);
      expectNear(cut(ours.posteriorLlr), cut(posterior), 1e-3, 'posterior');
      expectNear(cut(ours.extrinsicLlr), cut(posterior.map((llr, slot) => llr - llrs[slot])), 1e-3, 'extrinsic');
    }
  });

  test.each(['shorten', 'puncture'])('mc designs for the pattern, to %s', async (rateMatching) => {
    const options = { n: 128, e: 80, k: 36, rateMatching };
    const { informationSet } = await makeCode({ ...options, construction: 'mc', trials: 8192, backend: backend() });
    const exact = (await makeCode({ ...options, construction: 'tal-vardy' })).informationSet;
    expect(informationSet.filter((bit) => !exact.includes(bit)).length).toBeLessThanOrEqual(1);
  });

  test.each([
    { n: 128, k: 64, construction: 'rm', precoder: '0o133' },
    { e: 200, k: 100, crc: 'crc11', precoder: 'random' },
  ])('%j is encoded as on the host, and comes back', async (options) => {
    const code = await makeCode(options);
    const messages = randomBits(3 * code.k, 5);
    const sent = await encodeOn(code, messages, { backend: backend() });
    expect(sent).toEqual(encode(code, messages));
    const decoded = await decodeOn(backend(), code, { decoder: 'scl' }, llrsOf(sent), LLR);
    expect([decoded.messages, decoded.status]).toEqual([
      messages,
      Array(3).fill(code.crc === 'none' ? 'unchecked' : 'verified'),
    ]);
  });

  test('a tracker sees through scrambling', async () => {
    const options = { k: 40, e: 300, n: 128, crc: 'crc11', permutation: 2 };
    const [plain, scrambled] = [await makeCode(options), await makeCode({ ...options, scramble: 5 })];
    const { samples } = await drawFrames(plain, 4, { variance: 0.7, backend: backend() });
    const flips = goldSequence(5, 300);
    const flipped = samples.map((y, t) => (flips[t % 300] ? -y : y));
    const told = { variance: 0.7, track: true };
    for (const decoder of isCpu() ? ['hmm-scl', 'hmm-scan', 'swscan'] : ['hmm-scl']) {
      const expected = await decodeOn(backend(), plain, { decoder }, samples, told);
      const decoded = await decodeOn(backend(), scrambled, { decoder }, flipped, told);
      expect(decoded.messages).toEqual(expected.messages);
      expectNear(decoded.variance, Array.from(expected.variance), 1e-3, decoder);
    }
  });

  test('a frame of two blocks passes only if both do, and counts the errors of both', async () => {
    const options = { nr: 'uci', k: 361, e: 1089 };
    const code = await makeCode(options);
    const noise = { profile: 'stationary', variance: 1.15, backend: backend() };
    const { messages, samples } = await drawFrames(code, 40, noise);
    const decoded = await decodeOn(backend(), code, { decoder: 'sc' }, samples, { variance: 1.15 });
    const wrong = range(40).map((frame) =>
      frameOf(messages, frame, 361).map((bit, i) => bit ^ decoded.messages[frame * 361 + i]),
    );
    const failedBlocks = wrong.map((bits) =>
      [bits.slice(0, 180), bits.slice(180)].map((block) => Math.sign(sum(block))).join(''),
    );
    expect(new Set(failedBlocks).size).toBe(4);
    expect([...decoded.passed]).toEqual(failedBlocks.map((blocks) => Number(blocks === '00')));
    const { points } = await simulate({ ...options, ...noise, decoder: 'sc', frames: 40 });
    expect(points[0].bitErrors).toBe(sum(wrong.flat()));
  });

  test('a DCI frame passes only for its RNTI, and implies it', async () => {
    const size = { nr: 'dci', k: 39, e: 216 };
    const payload = randomBits(39, 1);
    const llrs = llrsOf(encodeNr('dci', payload, 216, 0x4601));
    const decode = async (code) => decodeOn(backend(), code, { decoder: 'scl' }, llrs, LLR);
    expect((await decode(await makeCode({ ...size, rnti: 0x4601 }))).passed[0]).toBe(1);
    expect((await decode(await makeCode({ ...size, rnti: 0x1234 }))).passed[0]).toBe(0);
    const { messages, passed, rnti } = await decode(await makeCode(size));
    expect([messages, passed[0], rnti[0]]).toEqual([payload, 1, 0x4601]);
  });

  test('a CRC over leading ones passes once the code says so', async () => {
    const llrs = readFileSync(fixture('codes/crc-ones.csv'), 'utf8').split(',').map(Number);
    const options = { n: 128, k: 16, crc: 'crc24c', construction: '5g' };
    for (const [crcOnes, passed] of [
      [0, 0],
      [24, 1],
    ]) {
      const code = await makeCode({ ...options, crcOnes });
      expect((await decodeOn(backend(), code, { decoder: 'scl' }, llrs, LLR)).passed[0]).toBe(passed);
    }
  });

  test('a systematic, shortened code takes its message in any order', async () => {
    const options = { e: 50, k: 20, crc: 'crc6', crcMask: 0x2a, systematic: true, bitReversed: true, permutation: 3 };
    const code = await makeCode({
      ...options,
      construction: (await makeCode(options)).informationSet,
      fill: 'reversed',
    });
    const messages = randomBits(60, 2);
    const sent = await encodeOn(code, messages, { backend: backend() });
    expect(sent).toEqual(encode(code, messages));
    const decoded = await decodeOn(backend(), code, { decoder: 'scan' }, llrsOf(sent), LLR);
    expect([decoded.messages, decoded.passed]).toEqual([messages, Uint8Array.of(1, 1, 1)]);
  });
});

test('a team of invocations encodes and checks as the CPU does', async () => {
  const engines = [await openBackend({ backend: 'cpu' }), await sharedGpu({ layout: 'teams' })];
  onTestFinished(() => Promise.all(engines.map((engine) => engine.close())));
  for (const [options, variance] of [
    [{ n: 4096, crc: 'crc32', crcInit: 0xffffffff, systematic: true }, 0.7],
    [{ nr: 'uci', k: 361, e: 2201, scramble: 3 }, 2.2],
    [{ n: 128, construction: 'rm', crc: 'crc6', k: 58, precoder: '0o133' }, 0.6],
  ]) {
    const run = { ...options, variance, profile: 'stationary', decoder: 'sc', rule: 'min-sum', frames: 6 };
    const [cpu, gpu] = await Promise.all(engines.map((backend) => simulate({ ...run, backend })));
    expect(countsOf(gpu)).toEqual(countsOf(cpu));
    expect(cpu.points[0].frameErrors % 6, 'some frames fail, and some pass').toBeGreaterThan(0);
  }
}, 120_000);
