import { beforeAll, expect, test } from 'vitest';
import { createDecoder, drawFrames, InputError, makeCode, simulate } from '../../src/index.ts';
import { decodeOn, onBackends } from '../support/backends.js';

onBackends((backend) => {
  let code, sent;
  beforeAll(async () => {
    code = await makeCode({ n: 128, k: 40, permutation: 1 });
    sent = await drawFrames(code, 37, { variance: 0.3, lambda: 16, backend: backend() });
  });

  test('overlapping calls get their own answers, and their inputs stay as they were', async () => {
    const decoder = await createDecoder(code, { backend: backend(), batch: 5 });
    const before = sent.samples.slice();
    const progress = [];
    const starts = [0, 3, 20, 36, 37];
    const answers = await Promise.all(
      starts.map((first) =>
        decoder.decode(sent.samples.subarray(first * 128), {
          track: first === 3,
          onProgress: (done) => first === 20 && progress.push(done),
        }),
      ),
    );
    starts.forEach((first, i) => expect(answers[i].messages).toEqual(sent.messages.slice(first * 40)));
    expect([sent.samples, progress, answers[1].taps.length]).toEqual([before, [5, 10, 15, 17], 34]);
    expect(answers[0].startingNoise).toBeCloseTo(0.3, 1);
  });

  test.each(['sc', 'scan', 'scl'])('%s takes LLRs, and infinite or huge ones saturate', async (decoder) => {
    for (const size of [4, 1e38, Infinity]) {
      const llrs = Float32Array.from(sent.codewords, (bit, i) => (i % 50 === 0 ? 0 : bit ? -size : size));
      for (const rule of ['exact', 'min-sum']) {
        expect((await decodeOn(backend(), code, { decoder, rule }, llrs, { input: 'llr' })).messages).toEqual(
          sent.messages,
        );
      }
    }
  });

  test('a negated frame settles, with its last message bit wrong', async () => {
    const decoded = await decodeOn(
      backend(),
      code,
      {},
      sent.samples.subarray(0, 128).map((y) => -y),
    );
    expect([decoded.status[0], decoded.messages]).toEqual([
      'settled',
      sent.messages.slice(0, 40).map((bit, i) => bit ^ (i === 39)),
    ]);
  });

  test('an abort rejects, and leaves the decoder usable; closing rejects calls under way and later ones', async () => {
    const decoder = await createDecoder(code, { backend: backend(), batch: 1 });
    const stop = new AbortController();
    await expect(
      decoder.decode(sent.samples, { signal: stop.signal, onProgress: () => stop.abort() }),
    ).rejects.toMatchObject({ name: 'AbortError' });
    expect((await decoder.decode(sent.samples.subarray(0, 256))).messages).toEqual(sent.messages.slice(0, 80));
    const underWay = expect(decoder.decode(sent.samples)).rejects.toThrow('closed');
    await decoder.close();
    await underWay;
    await expect(decoder.decode(sent.samples)).rejects.toThrow('closed');
  });
});

test('bad requests are input errors that name the cause', async () => {
  const code = await makeCode({ n: 4 });
  const refused = async (settings, values, options, pattern) => {
    const decoder = await createDecoder(code, { backend: 'cpu', ...settings });
    const error = await decoder.decode(values, options).catch((thrown) => thrown);
    await decoder.close();
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(pattern)]);
  };
  const ones = new Float32Array(4).fill(1);
  await refused({}, Float32Array.of(1, 1, 1, 1, 1, NaN, 1, 1), {}, /frame 2, value 2: NaN/);
  await refused({}, Float32Array.of(1, 1, Infinity, 1), {}, /infinite/);
  await refused({}, ones.subarray(1), {}, /no multiple of N = 4/);
  await refused({}, [1, 1, 1, 1], {}, /Float32Array/);
  await refused({ decoder: 'w2scan' }, ones, { input: 'llr' }, /w2scan needs samples/);
  await refused({}, ones, { channel: 'bsc' }, /crossover/);
  await refused({ decoder: { name: 'own', decode: () => [0, 0] } }, ones, { soft: true }, /no soft outputs/);
  await refused({ decoder: 'genie-scan' }, ones, {}, /true variance/);
});

test('an aborted simulation rejects, and its last report can be resumed', async () => {
  const options = { backend: 'cpu', n: 64, variance: 0.8, frames: 900, batch: 100 };
  const stop = new AbortController();
  let last;
  const onProgress = ({ results }) => (last = results).points[0].frames === 300 && stop.abort();
  await expect(simulate({ ...options, signal: stop.signal, onProgress })).rejects.toMatchObject({ name: 'AbortError' });
  expect(last.points[0]).toMatchObject({ frames: 300, done: false });
  expect((await simulate({ ...options, resume: last })).points[0].bitErrors).toBe(
    (await simulate(options)).points[0].bitErrors,
  );
});

test('a call that one job could hold is shared among the threads, unless it is tiny', async () => {
  const decoder = await createDecoder(await makeCode({ n: 128 }), { decoder: 'sc', backend: 'cpu', workers: 2 });
  const reports = [];
  for (const frames of [1000, 100])
    await decoder.decode(new Float32Array(128 * frames), { input: 'llr', onProgress: (done) => reports.push(done) });
  await decoder.close();
  expect(reports).toEqual([500, 1000, 100]);
});
