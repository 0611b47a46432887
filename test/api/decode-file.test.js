import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import {
  decodeFile,
  drawFrames,
  formatFrames,
  InputError,
  makeCode,
  sourceOfBytes,
  wordNote,
} from '../../src/index.js';
import { say } from '../../src/options/errors.js';
import { workspace } from '../support/cli.js';

const CPU = { backend: 'cpu', workers: 1 };
const code = await makeCode({ n: 64, crc: 'crc11' });
const sent = await drawFrames(code, 40000, { ...CPU, profile: 'stationary', variance: 0.1 });
const fileOf = (values) => sourceOfBytes(formatFrames('raw', values, 64), 'y.f32');

test('a file decodes the same whole and in batches, with its findings as notes', async () => {
  const [notes, batches] = [[], []];
  const options = { ...CPU, decoder: 'scan', invert: true, soft: true };
  const source = fileOf(sent.samples.map((sample) => -40 * sample));
  const { whole, outcome, warnings } = await decodeFile(source, code, {
    ...options,
    onNotice: (line) => notes.push(line),
  });
  expect(Buffer.compare(whole.decoded.messages, sent.messages)).toBe(0);
  expect([outcome, warnings]).toEqual([expect.stringContaining('40000 verified'), []]);
  expect(notes).toContainEqual(expect.stringMatching(/^gain (39|40).*found in the samples/));
  // Soft outputs have the file's signs.
  expect(whole.decoded.posteriorLlr.findIndex((llr, i) => Number(llr > 0) !== sent.codewords[i])).toBe(-1);
  expect(whole.decoded.posteriorLlr).toHaveLength(sent.codewords.length);

  const streamed = await decodeFile(source, code, { ...options, onBatch: (batch) => void batches.push(batch) });
  expect([streamed.whole, streamed.outcome, batches.length > 1]).toEqual([undefined, outcome, true]);
  expect(Buffer.concat(batches.map(({ decoded }) => decoded.messages)).equals(sent.messages)).toBe(true);
});

test('batches that overlap keep their order, their own values and a progress that only rises', async () => {
  const times = (values) => Buffer.concat(Array(4).fill(Buffer.from(values.buffer)));
  const [samples, messages, progress] = [[], [], []];
  await decodeFile(sourceOfBytes(times(sent.samples), 'y.f32'), code, {
    ...{ ...CPU, decoder: 'sc', onProgress: (done) => progress.push(done) },
    async onBatch({ values, decoded }) {
      await sleep(30);
      samples.push(Buffer.from(values.slice().buffer));
      messages.push(decoded.messages);
    },
  });
  expect(samples.length).toBeGreaterThan(3);
  expect(Buffer.concat(samples).equals(times(sent.samples))).toBe(true);
  expect(Buffer.concat(messages).equals(times(sent.messages))).toBe(true);
  expect([progress, progress.at(-1)]).toEqual([progress.toSorted((a, b) => a - b), 160_000]);
});

test('the first batch waits for no other, and neither does its refusal', async () => {
  let [done, frames] = [0, 0];
  function onBatch({ decoded }) {
    frames = decoded.frames;
    throw new Error('no room');
  }
  const options = { ...CPU, decoder: 'sc', onProgress: (count) => (done = count), onBatch };
  await expect(decodeFile(fileOf(sent.samples), code, options)).rejects.toThrow('no room');
  expect([done, frames < 40000]).toEqual([frames, true]);
});

test('the library and the command word the same warning with their own names', async () => {
  const values = sent.samples.subarray(0, 6400).map((sample) => -sample);
  const { warnings } = await decodeFile(fileOf(values), code, { ...CPU, decoder: 'sc' });
  expect(warnings.map((note) => wordNote(note)).join('\n')).toMatch(/every frame failed[^]*`crcOnes`[^]*`invert`/);
  const { write, launch } = workspace();
  write('y.f32', formatFrames('raw', values, 64));
  const { stderr } = await launch('decode y.f32 --n 64 --crc crc11 --decoder sc --backend cpu').done;
  expect(stderr).toMatch(/every frame failed[^]*--crc-ones[^]*--invert/);
});

test("a note names settings only in its own text, never in the user's", () => {
  const error = new InputError(say`${'{n} --k.csv'}: give {sampleType ${'i8'}}, or ${say`{earlyStop false}`}`);
  expect([error.message, error.setting]).toEqual([
    "{n} --k.csv: give `sampleType: 'i8'`, or `earlyStop: false`",
    'sampleType',
  ]);
  expect(wordNote(structuredClone(error.note), ({ setting }) => setting.toUpperCase())).toBe(
    '{n} --k.csv: give SAMPLETYPE, or EARLYSTOP',
  );
});
