import { expect, test } from 'vitest';
import { drawFrames, encode, makeCode } from '../../src/index.js';
import { followList } from '../model/list.js';
import { convolve } from '../model/precoder.js';
import { transform } from '../model/scan.js';
import { decodeOn, onBackends } from '../support/backends.js';
import { cut, expectNear, frameOf, randomSet, range, sum } from '../support/numbers.js';

async function drawn(code, frames, variance) {
  const options = { variance, profile: 'stationary', generator: 'threefry', backend: 'cpu' };
  const { samples, messages } = await drawFrames(code, frames, options);
  return { llrs: samples.map((y) => (2 * y) / variance), messages };
}

const weigh = (backend, code, settings, llrs, more) =>
  decodeOn(backend, code, { decoder: 'scl', ...settings }, llrs, { input: 'llr', soft: true, ...more });

const logs = (values) => Array.from(values, Math.log);
const logSum = (terms, top = Math.max(...terms)) => top + Math.log(sum(terms.map((term) => Math.exp(term - top))));

onBackends((backend) => {
  test.each([
    ['a CRC and a precoder', { n: 32, k: 5, crc: '0xb', precoder: '0o133' }, 1, {}],
    ['a systematic code with a permutation', { n: 32, k: 8, systematic: true }, 1, {}],
    ['a code shorter than a word', { n: 8, k: 4 }, 1, {}],
    ['repeated and scrambled bits', { n: 32, k: 7, e: 45, scramble: 5 }, 1, {}],
    ['shortened bits', { n: 32, k: 8, e: 20, rateMatching: 'shorten' }, 1, {}],
    ['LLRs in the hundreds', { n: 32, k: 8, construction: randomSet(32, 8, 1) }, 40, { wide: true }],
  ])(
    'a list that holds every word gives the posteriors of enumeration, with %s',
    async (_, options, scale, settings) => {
      const [code, frames, list] = [await makeCode(options), 3, 256];
      const bits = code.e ?? code.n;
      const llrs = (await drawn(code, frames, 2.5)).llrs.map((llr) => scale * llr);
      const messages = range(2 ** code.k).map((value) => range(code.k).map((bit) => (value >> bit) & 1));
      const words = range(messages.length).map((i) => [...encode(code, messages[i])]);
      const ours = await weigh(backend(), code, { list, ...settings }, llrs, { candidates: 20 });
      for (const frame of range(frames)) {
        const own = frameOf(llrs, frame, bits);
        const scores = words.map((word) => -sum(word.map((bit, t) => bit * own[t])));
        const chances = scores.map((score) => Math.exp(score - logSum(scores)));
        const order = range(words.length).sort((a, b) => scores[b] - scores[a]);
        const given = (t, bit) => logSum(scores.filter((_, i) => words[i][t] === bit));
        const posterior = range(bits).map((t) => (words.some((word) => word[t]) ? given(t, 0) - given(t, 1) : 99));
        const limit = scale > 1 ? 1e4 : 20;
        expectNear(cut(frameOf(ours.posteriorLlr, frame, bits), limit), cut(posterior, limit), 2e-3);
        expectNear([ours.errorProbability[frame]], [1 - chances[order[0]]], 1e-4);
        const rows = range(20).map((row) => order[row]);
        expectNear(
          frameOf(ours.candidateProbabilities, frame, 20),
          rows.map((i) => chances[i] ?? 0),
          1e-4,
        );
        expect(frameOf(ours.candidates, frame, 20 * code.k)).toEqual(rows.flatMap((i) => messages[i] ?? messages[0]));
      }
    },
  );

  test.each([
    [3, { n: 64, k: 30, crc: '0xb', construction: randomSet(64, 33, 2) }, 0.5, {}],
    [4, { n: 64, k: 57, construction: 'rm' }, 0.3, {}],
    [4, { n: 64, k: 57, construction: 'rm' }, 0.3, { wide: true }],
    [4, { n: 128, k: 64, construction: 'rm', precoder: '0o133' }, 0.65, {}],
    [3, { n: 256, k: 180, crc: '0x13' }, 0.4, {}],
    [13, { n: 64, k: 50, crc: '0x13' }, 0.35, {}],
  ])('a list of %i weighs what it drops as the model does, %j', async (list, options, variance, settings) => {
    const code = await makeCode({ permutation: 'none', ...options });
    const precode = code.precoder && ((v) => convolve(v, [1, 0, 1, 1, 0, 1, 1]));
    const { llrs } = await drawn(code, 5, variance);
    const ours = await weigh(backend(), code, { list, ...settings }, llrs);
    for (const frame of range(5)) {
      const own = frameOf(llrs, frame, code.n);
      const { paths, drops } = followList(code, own, list, 'exact', precode);
      const [share, bonus] = code.n === 256 ? [Math.SQRT1_2, 2 ** 0.54] : [1, 1];
      const worth = ({ chance, frozen, best }) =>
        bonus * chance * (2 ** -frozen) ** share * Math.exp(best - paths[0].metric) ** (1 - share);
      const unseen = sum(drops.map(worth)) / 2 ** (code.informationSet.length - code.k);
      const valid = paths
        .map(({ u, v, metric }) => ({ x: transform(u), v, chance: Math.exp(-metric) }))
        .filter(
          ({ x, v }) =>
            String(x) ===
            String(
              encode(
                code,
                code.informationSet.slice(0, code.k).map((bit) => v[bit]),
              ),
            ),
        );
      const weightOf = (some) => sum(some.map(({ chance }) => chance));
      const doubt = (unseen + weightOf(valid.slice(1))) / (unseen + weightOf(valid));
      expectNear(logs([ours.errorProbability[frame]]), logs([doubt]), 2e-3);
      const given = (t, bit) =>
        weightOf(valid.filter(({ x }) => x[t] === bit)) + unseen / (1 + Math.exp(bit ? own[t] : -own[t]));
      const extrinsic = own.map((llr, t) => Math.log(given(t, 0) / given(t, 1)) - llr);
      expectNear(cut(frameOf(ours.extrinsicLlr, frame, code.n)), cut(extrinsic), 3e-3);
    }
  });

  test("SC keeps its word, and gets that word's probability from a list of 8", async () => {
    const code = await makeCode({ n: 64, k: 32 });
    const { llrs } = await drawn(code, 40, 0.8);
    const plain = await decodeOn(backend(), code, { decoder: 'sc' }, llrs, { input: 'llr' });
    const sc = await weigh(backend(), code, { decoder: 'sc' }, llrs, { candidates: 1 });
    const list = await weigh(backend(), code, { list: 8 }, llrs, { candidates: 8 });
    expect([sc.messages, sc.candidates]).toEqual([plain.messages, plain.messages]);
    const rows = range(40).map((frame) =>
      range(8).findIndex(
        (row) => String(frameOf(list.candidates, 8 * frame + row, 32)) === String(frameOf(sc.messages, frame, 32)),
      ),
    );
    expect(Math.max(...rows)).toBeGreaterThan(0);
    const expected = rows.map((row, frame) => (row < 0 ? 1 : 1 - list.candidateProbabilities[8 * frame + row]));
    expectNear(sc.errorProbability, expected, 1e-5);
  });
});

test.each([
  [{ decoder: 'sc' }, { n: 128, k: 64 }, 0.55],
  [{ list: 8 }, { n: 128, k: 64 }, 0.63],
  [{ list: 4 }, { n: 1024, k: 512 }, 0.7],
  [{ list: 4 }, { n: 128, k: 70, e: 100, rateMatching: 'shorten' }, 0.36],
  [{ list: 8 }, { nr: 'uci', k: 12, e: 64 }, 2.2],
])('errors come as often as %j expects them, %j', async (settings, options, variance) => {
  const [code, frames] = [await makeCode(options), 20000];
  const { llrs, messages } = await drawn(code, frames, variance);
  const ours = await weigh('cpu', code, settings, llrs, { soft: false, candidates: 1 });
  const isWrong = (frame) => String(frameOf(ours.messages, frame, code.k)) !== String(frameOf(messages, frame, code.k));
  for (const [low, high] of [
    [0, 0.3],
    [0.3, 0.999],
  ]) {
    const band = range(frames).filter(
      (frame) => ours.errorProbability[frame] > low && ours.errorProbability[frame] <= high,
    );
    const [seen, expected] = [band.filter(isWrong).length, sum(band.map((frame) => ours.errorProbability[frame]))];
    expect(seen).toBeGreaterThan(60);
    expect(Math.abs(seen / expected - 1)).toBeLessThan(0.25);
  }
});
