import type { DecodedFrames, DecodeJob, SendJob, SentFrames } from '../backend/backend.js';
import { frameOf } from '../backend/frames.js';
import { trackSource } from '../backend/rounds.js';
import { packBits, unpackBits, Words } from '../code/packed-bits.js';
import { Region } from '../code/schedule.js';
import { tapsOfMix } from '../estimate/box-mix.js';
import { widestBox } from '../estimate/window-estimator.js';
import type { Batch } from './batch.js';
import { Mix } from './plan.js';

// Moves a batch's part of a job's arrays to and from the GPU, where frames are padded and bits are packed.

/** Uploads N values a frame as the `part`th run of frames in the exchange buffer. */
export function uploadValues({ workspace, plan, first, frames }: Batch, values: Float32Array, part: number): void {
  const padded = new Float32Array(frames * plan.length);
  for (let frame = 0; frame < frames; frame++)
    padded.set(frameOf(values, first + frame, plan.code.n), frame * plan.length);
  workspace.write('exchange', padded, part * padded.length);
}

function copyUnpadded({ plan }: Batch, padded: Float32Array, target: Float32Array, first: number): void {
  const { n } = plan.code;
  for (let at = 0, frame = first; at < padded.length; at += plan.length)
    target.set(padded.subarray(at, at + n), n * frame++);
}

/** Fills each target from one run of frames in the exchange buffer. */
function downloadValues(batch: Batch, targets: Float32Array[]): Promise<void> {
  const size = batch.frames * batch.plan.length;
  return batch.workspace.read('exchange', targets.length * size, (bytes) => {
    targets.forEach((target, part) =>
      copyUnpadded(batch, new Float32Array(bytes, 4 * part * size, size), target, batch.first),
    );
  });
}

function downloadRegion(batch: Batch, region: number, target: Float32Array): Promise<void> {
  batch.run(['exportRegion'], { exportAt: region * batch.plan.length });
  return downloadValues(batch, [target]);
}

/** Calls `use` for each frame with its place in the job, and where each kind of its words starts. */
function downloadWords(
  { workspace, plan, first, frames }: Batch,
  use: (frame: number, words: Uint32Array, start: (kind: number) => number) => void,
): Promise<void> {
  return workspace.read('words', frames * plan.frameWords, (bytes) => {
    const words = new Uint32Array(bytes);
    for (let i = 0; i < frames; i++) use(first + i, words, (kind) => i * plan.frameWords + kind * plan.wordCount);
  });
}

/** Uploads the job's messages or codewords. */
export function uploadBits({ workspace, plan, first, frames }: Batch, { code, messages, codewords }: SendJob): void {
  const words = new Uint32Array(frames * plan.frameWords);
  for (let i = 0; i < frames; i++) {
    const at = i * plan.frameWords;
    if (messages) packBits(frameOf(messages, first + i, code.k), code.informationSet, words, at, 1);
    if (codewords)
      packBits(frameOf(codewords, first + i, code.n), plan.tables.bitOfSlot, words, at + plan.wordCount, 1);
  }
  workspace.write('words', words);
}

export async function downloadSent(batch: Batch, { code, channel }: SendJob, sent: SentFrames): Promise<void> {
  await downloadWords(batch, (frame, words, start) => {
    unpackBits(frameOf(sent.messages, frame, code.k), code.informationSet, words, start(Words.sent), 1);
    unpackBits(frameOf(sent.codewords, frame, code.n), batch.plan.tables.bitOfSlot, words, start(Words.codeword), 1);
  });
  await downloadRegion(batch, Region.samples, sent.samples);
  if (channel.profile !== 'stationary') await downloadRegion(batch, Region.noise, sent.variance);
  else sent.variance.fill(channel.noise, batch.first * code.n, (batch.first + batch.frames) * code.n);
}

async function downloadTrack(batch: Batch, job: DecodeJob, decoded: DecodedFrames): Promise<void> {
  let frame = batch.first;
  for (const { values, taps } of await batch.estimate(trackSource(job.decoder), undefined, true)) {
    copyUnpadded(batch, values, decoded.variance!, frame);
    for (const frameTaps of taps) decoded.taps![frame++] = frameTaps;
  }
  if (!batch.plan.solvesOnHost) await downloadRegion(batch, Region.scratch, decoded.variance!);
  if (decoded.zSquared) await downloadRegion(batch, Region.noise, decoded.zSquared);
}

export async function downloadDecoded(batch: Batch, job: DecodeJob, decoded: DecodedFrames): Promise<void> {
  const { n, k, informationSet } = job.code;
  if (job.soft) {
    batch.run(['exportSoft']);
    await downloadValues(batch, [decoded.extrinsicLlr!, decoded.posteriorLlr!]);
  }
  if (job.track) await downloadTrack(batch, job, decoded);
  await downloadWords(batch, (frame, words, start) => {
    unpackBits(frameOf(decoded.messages, frame, k), informationSet, words, start(Words.message), 1);
    if (!decoded.halfWindow) return;
    const mix = words.subarray(start(Words.count));
    decoded.halfWindow[frame] = mix[Mix.halfWindow];
    if (batch.plan.solvesOnHost) return;
    const weights = new Float32Array(mix.buffer, mix.byteOffset + 4 * Mix.weights, mix[Mix.count]);
    const widest = widestBox(mix[Mix.halfWindow], job.decoder.name === 'w2scan' ? job.decoder.alpha : 1, n);
    decoded.taps![frame] = tapsOfMix(mix.subarray(Mix.boxes), weights, weights.length, widest);
  });
}
