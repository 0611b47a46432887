import type {
  DecodedFrames,
  DecodeJob,
  SendJob,
  SentFrames,
  SimulateJob,
  Tally,
  TrialJob,
} from '../backend/backend.js';
import { uncoded } from '../backend/code-tables.js';
import type { DecoderSettings } from '../backend/decoders.js';
import { copyOutcomes, emptyDecodedFrames, emptySentFrames, frameOf } from '../backend/frames.js';
import { trackSource } from '../backend/rounds.js';
import { emptyCosts, tallyOutcomes } from '../backend/tally.js';
import { llrScale, stationaryChannel, type Channel } from '../channel/channel.js';
import { packBits, unpackBits, Words } from '../code/packed-bits.js';
import type { PolarCode } from '../code/polar-code.js';
import { Region } from '../code/schedule.js';
import { Recent } from '../recent.js';
import { GroupDecoder } from './group-decoder.js';
import { LANES, Machine } from './machine.js';

// The back end's four jobs, done on the calling thread.

const decoders = new Recent<GroupDecoder>();
const senders = new Recent<Machine>();

function decoderFor(code: PolarCode, channel: Channel, settings: DecoderSettings): GroupDecoder {
  return decoders.get(
    [code, channel, settings],
    () => new GroupDecoder(new Machine(code, channel, settings), settings),
  );
}

function senderFor(code: PolarCode, channel: Channel): Machine {
  return senders.get([code, channel], () => new Machine(code, channel));
}

export function simulate(job: SimulateJob): Tally {
  const decoder = decoderFor(job.code, job.channel, job.decoder);
  const { machine } = decoder;
  const costs = job.measureCosts ? emptyCosts() : undefined;
  const outcomes = decoder.run({
    frames: job.frames,
    assumedNoise: job.assumedNoise,
    llrScale: llrScale(job.channel.channel, job.assumedNoise),
    costs,
    fill(group, first) {
      machine.selectFrames(job, first);
      machine.kernels.drawMessage(group);
      machine.kernels.encode(group);
      machine.transmit(group);
    },
  });
  return { ...tallyOutcomes(outcomes, job), ...(costs && { costs }) };
}

export function send(job: SendJob): SentFrames {
  const { n, k, informationSet } = job.code;
  const machine = senderFor(job.code, job.channel);
  const { kernels, words, tables } = machine;
  const [group] = machine.groups;
  const sent = emptySentFrames(job);
  for (let first = 0; first < job.frames; first += LANES) {
    const lanes = Math.min(LANES, job.frames - first);
    const messageAt = machine.wordsIndex(group, 0, Words.sent);
    const codewordAt = machine.wordsIndex(group, 0, Words.codeword);
    machine.selectFrames(job, first);
    machine.clearWords(group);
    for (let lane = 0; lane < lanes; lane++) {
      if (job.messages)
        packBits(frameOf(job.messages, first + lane, k), informationSet, words, messageAt + lane, LANES);
      if (job.codewords)
        packBits(frameOf(job.codewords, first + lane, n), tables.bitOfSlot, words, codewordAt + lane, LANES);
    }
    if (!job.messages && !job.codewords) kernels.drawMessage(group);
    if (!job.codewords) kernels.encode(group);
    machine.transmit(group);
    for (let lane = 0; lane < lanes; lane++) {
      unpackBits(frameOf(sent.messages, first + lane, k), informationSet, words, messageAt + lane, LANES);
      unpackBits(frameOf(sent.codewords, first + lane, n), tables.bitOfSlot, words, codewordAt + lane, LANES);
      machine.readRegion(group, lane, Region.samples, sent.samples, first + lane);
      machine.readRegion(group, lane, Region.noise, sent.variance, first + lane);
    }
  }
  return sent;
}

/** Estimates the noise once more from a finished frame, in the third group, so that its neighbours are not touched. */
function reportTrack(
  decoder: GroupDecoder,
  job: DecodeJob,
  decoded: DecodedFrames,
  group: number,
  lane: number,
  frame: number,
): void {
  const { machine, windows } = decoder;
  const spare = machine.groups[2];
  decoder.copyFrame(group, lane, spare, 0);
  if (!decoded.zSquared) {
    decoder.estimateByHmm(spare, trackSource(job.decoder));
    return machine.readRegion(spare, 0, Region.noise, decoded.variance!, frame);
  }
  decoder.gatherStatistics(spare);
  machine.readRegion(spare, 0, Region.noise, decoded.zSquared, frame);
  decoder.estimateWindow(spare, 0, frame);
  machine.readRegion(spare, 0, Region.noise, decoded.variance!, frame);
  decoded.halfWindow![frame] = windows.halfWindow;
  decoded.taps![frame] = windows.taps();
}

export function decode(job: DecodeJob): DecodedFrames {
  const { k, informationSet } = job.code;
  const decoder = decoderFor(job.code, stationaryChannel(job.channel, 0), job.decoder);
  const { machine } = decoder;
  const decoded = emptyDecodedFrames(job);
  const frames = decoded.passed.length;
  const outcomes = decoder.run({
    frames,
    assumedNoise: job.assumedNoise,
    llrScale: job.input === 'llr' ? 1 : llrScale(job.channel, job.assumedNoise),
    fill(group, first) {
      for (let lane = 0; lane < Math.min(LANES, frames - first); lane++) {
        machine.writeRegion(group, lane, Region.samples, job.values, first + lane);
        if (job.trueNoise) machine.writeRegion(group, lane, Region.noise, job.trueNoise, first + lane);
      }
    },
    finish(group, lane, frame) {
      const messageAt = machine.wordsIndex(group, lane, Words.message);
      unpackBits(frameOf(decoded.messages, frame, k), informationSet, machine.words, messageAt, LANES);
      if (job.soft) {
        machine.kernels.softOutputs(group);
        machine.readRegion(group, lane, Region.scratch, decoded.extrinsicLlr!, frame);
        machine.readRegion(group, lane, Region.scratch + 1, decoded.posteriorLlr!, frame);
      }
      if (job.track) reportTrack(decoder, job, decoded, group, lane, frame);
    },
  });
  copyOutcomes(outcomes, decoded);
  return decoded;
}

export function sumBitErrors(job: TrialJob): Float64Array {
  const machine = senderFor(uncoded(job.n), job.channel);
  const [group] = machine.groups;
  const sums = new Float64Array(job.n);
  machine.clearWords(group);
  for (let first = 0; first < job.frames; first += LANES) {
    machine.selectFrames(job, first);
    machine.transmit(group);
    machine.kernels.intrinsicFromNoise(group);
    machine.kernels.genieErrors(group);
    for (let lane = 0; lane < Math.min(LANES, job.frames - first); lane++) {
      const at = machine.regionIndex(group, lane, Region.intrinsic);
      for (let bit = 0; bit < job.n; bit++) sums[bit] += machine.floats[at + bit * LANES];
    }
  }
  return sums;
}
