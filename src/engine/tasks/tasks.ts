// Each kind of job as a task. These three draw their own frames, and decode.ts has the one that is given them.
import { payloadPositions } from '../../code/message-layout.js';
import type { PolarCode } from '../../code/polar-code.js';
import { byteRegion, fromBytes, toBytes } from '../../code/stages/bytes.js';
import { drawMessage, encode, polarize, zeroCodeword } from '../../code/stages/codeword.js';
import { slotsOf } from '../../code/stages/slots.js';
import { decoderOn } from '../../decoders/decoders.js';
import { readVerdict, verdict, type Verdict } from '../../decoders/own-parts.js';
import { receiverOf } from '../../estimators/gains.js';
import { channelKey, llrScale } from '../../link/channel.js';
import { hasFrame, isComplex, valuesPerFrame } from '../../link/modulation.js';
import { demap, frameOn, gainPhase, readReceived, receivedRegions } from '../../link/stages/demap.js';
import { transmit } from '../../link/stages/transmit.js';
import { range } from '../../link/tools.js';
import { partsOfJob } from '../../options/parts.js';
import type { SendJob, SentFrames, SimulateJob, Tally, TrialJob } from '../backend.js';
import { emptySentFrames, frameOf } from '../frames.js';
import { trialsPerSum } from '../job-sizes.js';
import { type FrameView, identity, writeIdentity } from '../plan/frame-view.js';
import { intrinsic, message, outcome, OUTCOME_WORDS, sentMessage, trueNoise } from '../plan/regions.js';
import { shapeOf } from '../plan/shape.js';
import type { Job } from '../runner.js';
import { emptyCosts, needsEachFrame, tallyOutcomes } from '../tally.js';
import { decodeTask } from './decode.js';
import { mlErrorsOf } from './ml-errors.js';
import { decoderRounds } from './rounds.js';
import { NO_NUMBERS, rowOf, type Task } from './task.js';

/** Draw, encode, transmit, decode and count. */
function simulateTask(job: SimulateJob): Task<Tally> {
  const { code, channel, decoder, assumedNoise } = job;
  const costs = job.measureCosts ? emptyCosts() : undefined;
  const callsPart = partsOfJob(job).length > 0;
  const ml = job.mlErrors ? mlErrorsOf(job) : undefined;
  const verdicts: Verdict[] | undefined = decoder.name === 'own decoder' ? new Array(job.frames) : undefined;
  // A task that reads more of a frame than its outcome must collect that too.
  const collected = (ml ?? verdicts) && new Uint32Array(job.frames * OUTCOME_WORDS);
  function collect(view: FrameView, frame: number): void {
    for (let word = 0; word < OUTCOME_WORDS; word++)
      collected![frame * OUTCOME_WORDS + word] = view.words[view.at('outcome', word)];
    if (verdicts) verdicts[frame] = readVerdict(view);
    ml?.collect(view, frame);
  }
  return {
    settings: ['simulate', code, channelKey(channel), decoder, Boolean(ml)],
    row: rowOf({ code, channel, decoder }, (setup) => ({
      inputs: callsPart ? { identity } : {},
      source: [drawMessage(setup), ...encode(setup), ...slotsOf(setup).match, ...transmit(setup)],
      rounds: decoderRounds(receiverOf(setup), decoderOn(channel.channel, decoder.name), true),
      outputs: {
        ...(ml && { outcome, message, sentMessage, trueNoise, ...receivedRegions(setup) }),
        ...(verdicts && { outcome, verdict }),
      },
    })),
    selection: job,
    numbers: { assumedNoise, llrScale: llrScale(channel.channel, assumedNoise) },
    costs,
    ...(callsPart && { fill: (view, frame) => writeIdentity(view, job.seed, job.first + frame * job.stride) }),
    collect: collected && collect,
    ...(!needsEachFrame(job) && { sumsBelow: job.errorLimit ?? Infinity }),
    result(outcomes, summed) {
      const tally = tallyOutcomes(collected ?? outcomes, job, summed, verdicts);
      return {
        ...tally,
        ...(ml && { mlErrors: ml.countAmong(tally.frames) }),
        ...(costs && { costs }),
        ...(!job.measurePace && { delayedSeconds: undefined }),
      };
    },
  };
}

function sendTask(job: SendJob): Task<SentFrames> {
  const { code, channel, messages, codewords } = job;
  const { slots, symbols } = shapeOf(code, channel);
  const [width, isWhole, isPaired] = [valuesPerFrame(slots, channel), hasFrame(channel), isComplex(channel)];
  const frames = job.into ?? emptySentFrames(job);
  const start = codewords ? 'codewords' : messages ? 'messages' : 'random';
  const [payloadBytes, sentBytes] = [byteRegion('payloadBytes', code.k), byteRegion('sentBytes', slots)];
  return {
    settings: ['send', code, channelKey(channel), start],
    row: rowOf({ code, channel }, (setup) => {
      const { bitOfSlot, sent, match } = slotsOf(setup);
      const [payload, places, whole] = [
        payloadPositions(code),
        bitOfSlot.subarray(0, slots),
        isWhole && frameOn(setup),
      ];
      const message = messages ? fromBytes(setup, payloadBytes, payload, sentMessage) : drawMessage(setup);
      const bits = codewords
        ? [fromBytes(setup, sentBytes, places, sent)]
        : [message, ...encode(setup), ...match, toBytes(sent, places, sentBytes)];
      return {
        inputs: {
          ...{ codewords: { sentBytes }, messages: { payloadBytes }, random: {} }[start],
          ...(channel.part && { identity }),
        },
        source: [
          ...bits,
          ...(start === 'random' ? [toBytes(sentMessage, payload, payloadBytes)] : []),
          ...transmit(setup),
        ],
        outputs: {
          trueNoise,
          ...(whole ? { frame: whole.frame } : receivedRegions(setup)),
          ...(frames.gains && (whole ? { gains: whole.gains } : { gainPhase })),
          ...{ codewords: {}, messages: { sentBytes }, random: { sentBytes, payloadBytes } }[start],
        },
      };
    }),
    selection: job,
    numbers: NO_NUMBERS,
    fill(view, frame) {
      if (channel.part) writeIdentity(view, job.seed, job.first + frame * job.stride);
      if (codewords) view.write('sentBytes', codewords, frame, slots);
      else if (messages) view.write('payloadBytes', messages, frame, code.k);
    },
    collect(view, frame) {
      const { samples, gains } = frames;
      if (start === 'random') view.read('payloadBytes', frames.messages, frame, code.k);
      if (!codewords) view.read('sentBytes', frames.codewords, frame, slots);
      if (isPaired && !isWhole)
        readReceived(view, frameOf(samples, frame, width), gains && frameOf(gains, frame, width));
      else view.read(isWhole ? 'frame' : 'samples', samples, frame, width);
      if (isWhole && gains) view.read('gains', gains, frame, width);
      if (!job.omitsNoise) view.read('trueNoise', frames.variance, frame, symbols);
    },
    result: () => frames,
  };
}

function trialsTask(job: TrialJob): Task<Float64Array> {
  const { n, pattern, channel } = job;
  // Trials need only a length and a pattern, so their code has nothing frozen.
  const plain = { crc: 'none', systematic: false, bitReversed: false, permutation: null } as const;
  const code: PolarCode = { n, k: n, informationSet: range(n), ...plain, ...pattern };
  const sums = new Float64Array(n);
  return {
    settings: ['trials', n, pattern, channelKey(channel)],
    row: rowOf({ code, channel }, (setup) => {
      const { match, recover } = slotsOf(setup);
      const source = [zeroCodeword, ...match, ...transmit(setup), demap(setup, trueNoise), ...recover, polarize(setup)];
      return { source, outputs: { errors: intrinsic } };
    }),
    selection: job,
    numbers: NO_NUMBERS,
    collect(view) {
      const { floats, stride } = view;
      for (let bit = 0, at = view.at('errors'); bit < n; bit++, at += stride) sums[bit] += floats[at];
    },
    summedFrames: trialsPerSum(n),
    result: () => sums,
  };
}

const TASKS = { simulate: simulateTask, send: sendTask, decode: decodeTask, sumBitErrors: trialsTask };

export const taskOf = (job: Job): Task<object> => TASKS[job.kind as keyof typeof TASKS](job as never);
