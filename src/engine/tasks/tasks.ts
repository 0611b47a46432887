// Each kind of job as a task. These three draw their own frames, and decode.ts has the one that is given them.
import { payloadPositions } from '../../code/message-layout.js';
import type { PolarCode } from '../../code/polar-code.js';
import { drawMessage, encode, polarize, zeroCodeword } from '../../code/stages/codeword.js';
import { slotsOf } from '../../code/stages/slots.js';
import { decoderOn } from '../../decoders/decoders.js';
import { receiverOf } from '../../estimators/gains.js';
import { channelKey, llrScale } from '../../link/channel.js';
import { hasFrame, valuesPerFrame } from '../../link/modulation.js';
import { demap, frameOn, gainPhase, readReceived, receivedRegions } from '../../link/stages/demap.js';
import { transmit } from '../../link/stages/transmit.js';
import { range } from '../../link/tools.js';
import { partsOfJob } from '../../options/parts.js';
import type { SendJob, SentFrames, SimulateJob, Tally, TrialJob } from '../backend.js';
import { emptySentFrames, frameOf } from '../frames.js';
import { trialsPerSum } from '../job-sizes.js';
import { identity, writeIdentity } from '../plan/frame-view.js';
import { intrinsic, message, outcome, sentMessage, trueNoise } from '../plan/regions.js';
import { shapeOf } from '../plan/shape.js';
import type { Setup } from '../plan/stage.js';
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
  return {
    settings: ['simulate', code, channelKey(channel), decoder, Boolean(ml)],
    row: rowOf({ code, channel, decoder }, (setup) => ({
      inputs: callsPart ? { identity } : {},
      source: [drawMessage(setup), ...encode(setup), ...slotsOf(setup).match, ...transmit(setup)],
      rounds: decoderRounds(receiverOf(setup), decoderOn(channel.channel, decoder.name), true),
      outputs: ml ? { outcome, message, sentMessage, trueNoise, ...receivedRegions(setup) } : {},
    })),
    selection: job,
    numbers: { assumedNoise, llrScale: llrScale(channel.channel, assumedNoise) },
    costs,
    ...(callsPart && { fill: (view, frame) => writeIdentity(view, job.seed, job.first + frame * job.stride) }),
    collect: ml?.collect,
    ...(!needsEachFrame(job) && { sumsBelow: job.errorLimit ?? Infinity }),
    result: (outcomes, summed) => ({
      ...(ml?.result() ?? tallyOutcomes(outcomes, job, summed)),
      ...(costs && { costs }),
      ...(!job.measurePace && { delayedSeconds: undefined }),
    }),
  };
}

function sendTask(job: SendJob): Task<SentFrames> {
  const { code, channel, messages, codewords } = job;
  // The sending side is the same on every back end.
  const setup: Setup = { target: 'cpu', estimateOn: 'host', code, channel, shape: shapeOf(code, channel) };
  const { bitOfSlot, sent, match } = slotsOf(setup);
  const payload = payloadPositions(code);
  const { slots, symbols } = setup.shape;
  const width = valuesPerFrame(slots, channel);
  const frames = emptySentFrames(job);
  const whole = hasFrame(channel) ? frameOn(setup) : undefined;
  const start = codewords ? 'codewords' : messages ? 'messages' : 'random';
  return {
    settings: ['send', code, channelKey(channel), start],
    row: rowOf(setup, () => ({
      inputs: {
        ...{ codewords: { sent }, messages: { sentMessage }, random: {} }[start],
        ...(channel.part && { identity }),
      },
      source: [
        ...(start === 'random' ? [drawMessage(setup)] : []),
        ...(codewords ? [] : [...encode(setup), ...match]),
        ...transmit(setup),
      ],
      outputs: {
        sent,
        trueNoise,
        ...(whole ? { frame: whole.frame } : receivedRegions(setup)),
        ...(frames.gains && (whole ? { gains: whole.gains } : { gainPhase })),
        ...(!codewords && { sentMessage }),
      },
    })),
    selection: job,
    numbers: NO_NUMBERS,
    fill(view, frame) {
      if (channel.part) writeIdentity(view, job.seed, job.first + frame * job.stride);
      if (codewords) view.writeBits('sent', bitOfSlot, frameOf(codewords, frame, slots));
      else if (messages) view.writeBits('sentMessage', payload, frameOf(messages, frame, code.k));
    },
    collect(view, frame) {
      if (!codewords) view.readBits('sentMessage', payload, frameOf(frames.messages, frame, code.k));
      view.readBits('sent', bitOfSlot, frameOf(frames.codewords, frame, slots));
      const samples = frameOf(frames.samples, frame, width);
      const gains = frames.gains && frameOf(frames.gains, frame, width);
      if (whole) view.read('frame', samples);
      else readReceived(view, samples, gains);
      if (whole && gains) view.read('gains', gains);
      view.read('trueNoise', frameOf(frames.variance, frame, symbols));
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
