// How sure a frame is, above the back end.
import { afterAll, expect, test, vi } from 'vitest';
import { framesPerBatch } from '../../src/decode/decode-file.ts';
import {
  createDecoder,
  decodeFile,
  drawFrames,
  formatFrames,
  makeCode,
  openBackend,
  sourceOfBytes,
} from '../../src/index.ts';
import { decodeOn } from '../support/backends.js';
import { asCsv, workspace } from '../support/cli.js';
import { frameOf, range, sum } from '../support/numbers.js';

const backend = await openBackend({ backend: 'cpu', workers: 1 });
afterAll(() => backend.close());

const LLR = { input: 'llr' };

/** Frames in steady noise, with their true LLRs. */
async function received(options, frames, variance, link) {
  const code = await makeCode(options);
  const sent = await drawFrames(code, frames, { profile: 'stationary', variance, seed: 1, backend, ...link });
  return { code, ...sent, llrs: sent.samples.map((y) => (2 * y) / variance) };
}

async function notesOf(code, settings, values, options) {
  const notes = [];
  await decodeOn(backend, code, { ...settings, onNotice: (note) => notes.push(note) }, values, options);
  return notes.filter((note) => /LLRs are about/.test(note));
}

test.each([
  ['crc6', 'verified', ['failed', 'rejected', 'verified']],
  ['none', 'settled', ['rejected', 'settled']],
])("with CRC %s, a threshold of the decoder's or of the call's is a check", async (crc, kept, kinds) => {
  const { code, llrs } = await received({ n: 64, k: 26, crc }, 200, 0.9);
  const plain = await decodeOn(backend, code, { decoder: 'scl' }, llrs, { ...LLR, soft: true });
  const status = plain.status.map((word, frame) =>
    word === 'failed' ? word : plain.errorProbability[frame] > 0.1 ? 'rejected' : kept,
  );
  expect([[...new Set(status)].sort(), plain.checked]).toEqual([kinds, crc !== 'none']);
  for (const [settings, call] of [
    [{ rejectAbove: 0.1 }, {}],
    [{}, { rejectAbove: 0.1 }],
    [{ rejectAbove: 0.5 }, { rejectAbove: 0.1 }],
  ]) {
    const decoded = await decodeOn(backend, code, settings, llrs, { ...LLR, ...call });
    expect(decoded).toMatchObject({ status, checked: true, messages: plain.messages });
    expect(decoded.passed).toEqual(plain.passed?.map((_, frame) => status[frame] === 'verified'));
    expect(decoded).not.toHaveProperty('rejected');
  }
});

test('candidates call for a list, start with the message, and do not depend on batches or arithmetic', async () => {
  const { code, llrs } = await received({ n: 64, k: 30 }, 21, 0.7);
  // This frame needs the wide arithmetic, so it is decoded apart.
  llrs.set(
    frameOf(llrs, 3, 64).map((llr) => 100 * llr),
    3 * 64,
  );
  const decoded = await decodeOn(backend, code, { batch: 8 }, llrs, { ...LLR, candidates: 3 });
  for (const frame of range(21)) {
    const alone = await decodeOn(backend, code, { decoder: 'scl' }, frameOf(llrs, frame, 64), {
      ...LLR,
      candidates: 3,
    });
    expect(frameOf(decoded.candidates, frame, 90)).toEqual([...alone.candidates]);
    expect(frameOf(decoded.candidateProbabilities, frame, 3)).toEqual([...alone.candidateProbabilities]);
    expect(frameOf(alone.candidates, 0, 30)).toEqual(frameOf(decoded.messages, frame, 30));
    expect(alone.candidateProbabilities[0] + decoded.errorProbability[frame]).toBeCloseTo(1, 5);
  }
  expect(await decodeOn(backend, code, {}, llrs, { ...LLR, soft: true })).not.toHaveProperty('errorProbability');
});

test('the frames that test the LLRs are decoded once, and as the others are', async () => {
  const { code, llrs } = await received({ n: 512, k: 256 }, 100, 0.7);
  const scaled = llrs.map((llr) => 2 * llr);
  const { errorProbability, llrExcess } = await decodeOn(backend, code, { list: 4 }, scaled, { ...LLR, soft: true });
  const jobs = vi.spyOn(backend, 'screen');
  const decoded = await decodeOn(backend, code, { list: 4, batch: 24 }, scaled, { ...LLR, candidates: 2 });
  expect(jobs.mock.calls.map(([{ first }]) => first)).toEqual([0, 24, 48, 72, 96]);
  jobs.mockRestore();
  expect([decoded.errorProbability, decoded.llrExcess, decoded.posteriorLlr]).toEqual([
    errorProbability,
    llrExcess,
    undefined,
  ]);
  expect(llrExcess).toBeCloseTo(2, 0.5);
});

test('the memory of candidates cuts a file at whole blocks, which each have one gain', () => {
  const many = { ...backend, concurrency: 1024 };
  expect([5000, 1000].map((most) => framesPerBatch(many, 1024, most))).toEqual([4096, 1000]);
});

const DCI = { nr: 'dci', k: 40, e: 108 };

test.each([
  [{}, { decoder: 'scl', rule: 'min-sum' }, { soft: true }, /min-sum.*no probabilities.*drop `soft`/],
  [{}, { decoder: 'sc', quantize: [6, 1] }, { candidates: 1 }, /fixed point.*no probabilities/],
  [{}, { rule: 'min-sum' }, { rejectAbove: 0.1 }, /min-sum/],
  [{}, { decoder: 'scan' }, { candidates: 1 }, /scan gives no candidates: use sc, scl or hmm-scl/],
  [{}, { decoder: 'scan' }, { rejectAbove: 0.1 }, /`rejectAbove` is not read by scan/],
  [{}, { list: 4 }, { candidates: 5 }, /holds 4 of the 5 candidates: give `list: 5`/],
  [{}, { decoder: 'sc' }, { candidates: 2 }, /`decoder: 'scl'` and `list: 2`/],
  [{}, {}, { input: 'bits', rejectAbove: 0.1 }, /give their `crossover`/],
  [{ n: 4096, k: 2048 }, { list: 1024 }, { candidates: 513 }, /at most 512/],
  [{ nr: 'uci', k: 400, e: 1200 }, {}, { candidates: 2 }, /two code blocks/],
  [DCI, {}, { candidates: 2 }, /give the `rnti`/],
  [DCI, { rntis: [1, 2] }, { rejectAbove: 0.1 }, /a search.*one size and one `rnti`/],
  [{ nr: 'pbch' }, { cellId: 5 }, { soft: true }, /a search.*`scrambleOffset`/],
])('%j with %j refuses %j', async (options, settings, call, cause) => {
  const code = await makeCode(options);
  const refusal = expect(decodeOn(backend, code, settings, [], call)).rejects;
  await refusal.toMatchObject({ name: 'InputError', message: expect.stringMatching(cause) });
});

test.each([
  ['blind DCI', { ...DCI, rnti: 77 }, DCI],
  ['two code blocks', { nr: 'uci', k: 400, e: 1200 }],
])('the one candidate of %s is the payload', async (_, sender, receiver = sender) => {
  const { llrs, messages } = await received(sender, 3, 0.2);
  const decoded = await decodeOn(backend, await makeCode(receiver), {}, llrs, { ...LLR, candidates: 1 });
  expect(decoded.candidates).toEqual(messages);
  expect(Math.min(...decoded.candidateProbabilities)).toBeGreaterThan(0.999);
});

test('a strict threshold casts no suspicion on a code whose CRC holds', async () => {
  const [{ code, llrs }, notes] = [await received({ n: 64, k: 20, crc: 'crc16' }, 20, 0.3), []];
  const decoded = await decodeOn(backend, code, { rejectAbove: 0, onNotice: (note) => notes.push(note) }, llrs, LLR);
  expect([decoded.status, notes]).toEqual([Array(20).fill('rejected'), []]);
});

test.each([
  ['zeros', 0, {}],
  ['an offset', 1e-3, {}],
  ['LLRs of 0', 0, LLR],
  ['bits', 0, { input: 'bits', crossover: 0.01 }],
])('silence that is %s does not look sure', async (_, value, options) => {
  const code = await makeCode({ n: 64, k: 26, crc: 'crc6' });
  const decoded = await decodeOn(backend, code, {}, Array(64).fill(value), { ...options, candidates: 2 });
  expect(decoded.status).toEqual(['constant']);
  expect(decoded.errorProbability[0]).toBeGreaterThan(0.999);
  expect(sum(decoded.candidateProbabilities)).toBeLessThan(0.001);
});

test('LLRs that are sure of the word of zeros keep their probability', async () => {
  const decoded = await decodeOn(backend, await makeCode({ n: 64 }), {}, Array(64).fill(9), { ...LLR, candidates: 1 });
  expect([decoded.status[0], decoded.errorProbability[0] < 1e-6]).toEqual(['constant', true]);
});

test.each([0.01, 0.5, 2, 100])(
  'LLRs that are %f times the true ones are told with the gain that mends them',
  async (factor) => {
    const { code, llrs } = await received({ n: 128, k: 64 }, 300, 0.5);
    for (const call of [
      { ...LLR, soft: true },
      { ...LLR, candidates: 1 },
    ]) {
      const scaled = llrs.map((llr) => factor * llr);
      const [note] = await notesOf(code, { decoder: 'scl' }, scaled, call);
      const gain = Number(/give `gain: (.*)`/.exec(note)[1]);
      expect([Math.abs(gain / factor - 1) < 0.1, /too large/.test(note)]).toEqual([true, factor > 1]);
      expect(await notesOf(code, { decoder: 'scl' }, scaled, { ...call, gain })).toEqual([]);
    }
  },
);

test.each([
  [{ n: 64, k: 57, construction: 'rm' }, 0.6],
  [{ n: 256, k: 240 }, 1],
  [{ n: 128, k: 64, crc: 'crc6' }, 1],
  [{ n: 1024, k: 512 }, 0.8],
])('the true LLRs of %j at variance %f go unremarked, though most words are wrong', async (options, variance) => {
  const { code, llrs } = await received(options, 2 ** 15 / options.n, variance);
  for (const decoder of ['sc', 'scl'])
    expect(await notesOf(code, { decoder }, llrs, { ...LLR, soft: true })).toEqual([]);
});

test('LLRs that are too small go unremarked while every frame is sure', async () => {
  const { code, codewords } = await received({ n: 128, k: 64 }, 50, 0.5);
  const notesAt = (size) =>
    notesOf(
      code,
      {},
      Array.from(codewords, (bit) => (bit ? -size : size)),
      { ...LLR, candidates: 1 },
    );
  expect([(await notesAt(1)).length, (await notesAt(4)).length]).toEqual([1, 0]);
});

test('a misjudged noise level is told with the right one', async () => {
  const link = { modulation: 'qam16' };
  const { code, samples } = await received({ n: 128, k: 64 }, 300, 0.08, link);
  const call = { ...link, gain: 1, rejectAbove: 0.1 };
  const [note] = await notesOf(code, {}, samples, { ...call, variance: 0.03 });
  expect(Number(/`variance: (.*?)`/.exec(note)[1])).toBeCloseTo(0.08, 1.7);
  expect(await notesOf(code, {}, samples, call)).toEqual([]);
});

test('noise that drifts is told, though its level fits on the whole, unless a tracker follows it', async () => {
  const { code, samples } = await received({ n: 128, k: 64, permutation: 1 }, 256, 0.5, { profile: 'piecewise' });
  const call = { gain: 1, variance: 0.58, candidates: 1 };
  expect(await notesOf(code, {}, samples, call)).toEqual([
    expect.stringMatching(/the larger LLRs.*too large.*hmm-scl/),
  ]);
  expect(await notesOf(code, { decoder: 'hmm-scl' }, samples, call)).toEqual([]);
});

test('a file whose frames are all rejected has failed', async () => {
  const { code, llrs } = await received({ n: 64 }, 5, 3);
  const file = sourceOfBytes(formatFrames('raw', llrs, 64), 'y.f32');
  const decoded = await decodeFile(file, code, { ...LLR, backend, rejectAbove: 0.01 });
  expect(decoded).toMatchObject({ hasFailed: true, counts: { rejected: 5 } });
  expect(decoded.warnings).toContain('every frame failed or was rejected; likely causes:');
});

test('the command writes the candidates, their probabilities and the chance of error', async () => {
  const { run, read, write, refuses } = workspace();
  const { code, llrs } = await received({ n: 32, k: 16, designVariance: 0.5 }, 20, 0.7);
  const decoded = await (
    await createDecoder(code, { backend })
  ).decode(llrs, { ...LLR, candidates: 3, rejectAbove: 0.1 });
  write('y.f32', formatFrames('raw', llrs, 32));
  const flags = 'decode y.f32 --n 32 --k 16 --input llr --backend cpu --workers 1';
  const files = '--candidates-out c.csv --candidate-probabilities p.csv --report r.csv';
  const { stderr } = await run(`${flags} --candidates 3 --reject-above 0.1 ${files}`);
  const rows = (name) =>
    read(name)
      .trim()
      .split('\n')
      .map((row) => row.split(','));
  expect(read('c.csv')).toBe(asCsv(decoded.candidates, 48));
  expect(Float32Array.from(rows('p.csv').flat())).toEqual(decoded.candidateProbabilities);
  const [titles, ...report] = rows('r.csv').map((cells) => cells.slice(-2));
  expect([titles, ...report.map(([doubt, word]) => [Math.fround(doubt), word])]).toEqual([
    ['errorProbability', 'status'],
    ...decoded.status.map((word, frame) => [decoded.errorProbability[frame], word]),
  ]);
  const kept = decoded.errorProbability.filter((doubt) => doubt <= 0.1);
  expect(stderr).toContain(`${kept.length} settled, ${20 - kept.length} rejected`);
  expect(stderr).toContain(`expect ${Number(sum(kept).toPrecision(2))} wrong among the settled`);
  await refuses(`${flags} --candidates 3`, /would go nowhere/);
});
