import { readdirSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { formatFrames, framesHeader } from '../../src/formats/frame-writer.js';
import { openSamples, sourceOfBytes } from '../../src/index.js';
import { workspace } from '../support/cli.js';
import { range, uniforms } from '../support/numbers.js';

// Files of many chunks, whose buffers are used again and again.

const [N, FRAMES] = [16, 20_000];
const next = uniforms(1);
const VALUES = new Float32Array(N * FRAMES).map(() => Math.round(800 * next() - 400) / 4 + 0);
const rowOf = (frame) => [...VALUES.subarray(frame * N, (frame + 1) * N)];
const npy = (values, width) =>
  Buffer.concat([framesHeader('npy', 'reals', values.length / width, width), formatFrames('npy', values, width)]);

async function expectValues(content, name, expected, options) {
  const file = await openSamples(sourceOfBytes(Buffer.from(content), name), N, options);
  const [kept, copied] = [[], []];
  for await (const batch of file.batches(7000)) kept.push(Buffer.from(batch.buffer));
  for await (const batch of file.batches(7000, 1)) copied.push(Buffer.from(batch.slice().buffer));
  const wanted = Buffer.from(expected.slice().buffer);
  expect([kept, copied].map((batches) => Buffer.concat(batches).equals(wanted))).toEqual([true, true]);
}

test('frames in columns, behind an index or in a part of the file, are those in rows', async () => {
  const columns = VALUES.map((_, i) => VALUES[(i % FRAMES) * N + Math.floor(i / FRAMES)]);
  const indexed = Float32Array.from(range(FRAMES).flatMap((frame) => [frame, ...rowOf(frame)]));
  for (const file of [
    npy(VALUES, N),
    npy(columns, FRAMES),
    npy(indexed, N + 1),
    formatFrames('csv', columns, FRAMES),
  ]) {
    await expectValues(file, 'y', VALUES);
    await expectValues(file, 'y', VALUES.subarray(3 * N, 19_003 * N), { skip: 3 * N, count: 19_000 });
  }
});

test('counts of 12 bits have their zero at 2048 in a part of a file too', async () => {
  const counts = new Uint16Array(VALUES.map((value) => 2048 + 4 * value));
  const expected = VALUES.subarray(N).map((value) => 4 * value);
  await expectValues(counts.buffer, 'y.bin', expected, { sampleType: 'u12', skip: N });
});

test.each(['\n', '\r\n', '\r'])('plain and other lines mix, and keep their numbers, with %j', async (end) => {
  const lines = range(FRAMES).map((frame) => {
    const cells = rowOf(frame).map((value) => (frame % 100 ? value : `"${value}"`));
    return `frame${frame};${cells.join(' ;').replaceAll('.', ',')}`;
  });
  await expectValues(lines.join(end), 'y.csv', VALUES);
  for (const [last, refusal] of [
    [`x;0.5${';1'.repeat(N - 1)}`, ', column 2: "0.5" has another decimal mark'],
    [`x${';1'.repeat(N - 1)};1e39`, `, column ${N + 1}: a sample cannot be infinite`],
    [`sum${';1'.repeat(N)}`, ' sums up the others'],
  ])
    await expect(expectValues([...lines, last].join(end), 'y.csv')).rejects.toThrow(`line ${FRAMES + 1}${refusal}`);
});

test('a bad value in the last of several batches leaves no output, on stdout either', async () => {
  const { write, refuses, folder } = workspace();
  const values = new Float32Array(2 ** 23).fill(-1, 5);
  write('y.f32', values.fill(NaN, -1));
  write('levels.f64', new Float64Array(2 ** 23).fill(1e39, -1));
  write('good.f32', values.fill(1, -1));
  const flags = '--n 1024 --backend cpu --report report.csv';
  await Promise.all([
    refuses(`decode y.f32 ${flags}`, /y.f32: frame 8192, value 1024: NaN/),
    refuses(`decode good.f32 ${flags} --decoder genie-scl --true-variance levels.f64`, /levels.f64: frame 8192/),
  ]);
  expect(readdirSync(folder).sort()).toEqual(['good.f32', 'levels.f64', 'y.f32']);
});

test('a source that reads into one buffer of its own gives the same frames, in few reads', async () => {
  const columns = VALUES.map((_, i) => VALUES[(i % 10) * 32_000 + Math.floor(i / 10)]);
  for (const bytes of [npy(VALUES, 32_000), npy(columns, 10), formatFrames('csv', VALUES, 32_000)]) {
    const buffer = new Uint8Array(bytes.length);
    let reads = 0;
    async function read(at, length) {
      const part = bytes.subarray(at, at + length);
      buffer.set(part);
      await setImmediate(reads++);
      return buffer.subarray(0, part.length);
    }
    const file = await openSamples({ name: 'y', size: bytes.length, read }, 32_000);
    const { value } = await file.batches(10).next();
    expect(Buffer.from(value.buffer).equals(Buffer.from(VALUES.buffer))).toBe(true);
    expect(reads).toBeLessThan(50);
  }
});
