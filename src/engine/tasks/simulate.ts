import { drawMessage, encode } from '../../code/stages/codeword.js';
import { slotsOf } from '../../code/stages/slots.js';
import { decoderOn } from '../../decoders/decoders.js';
import { arithmeticOf, fixedPointShape } from '../../decoders/descriptors.js';
import { receiverOf } from '../../estimators/gains.js';
import { channelKey, llrScale } from '../../link/channel.js';
import { transmit } from '../../link/stages/transmit.js';
import { partsOfJob } from '../../options/parts.js';
import type { SimulateJob, Tally } from '../backend.js';
import { identity, writeIdentity } from '../plan/frame-view.js';
import { emptyCosts, needsEachFrame, tallyOutcomes } from '../tally.js';
import { MlErrors } from './ml-errors.js';
import { decoderRounds } from './rounds.js';
import { setupOf, type Task } from './task.js';

export function simulateTask(job: SimulateJob): Task<Tally> {
  const { code, channel, decoder, assumedNoise } = job;
  const costs = job.measureCosts ? emptyCosts() : undefined;
  const callsPart = partsOfJob(job).length > 0;
  const ml = job.mlErrors ? new MlErrors(job) : undefined;
  return {
    settings: ['simulate', code, channelKey(channel), decoder, Boolean(ml)],
    row(engine) {
      const setup = { ...setupOf(engine, code, channel), decoder };
      return {
        shape: { ...setup.shape, ...fixedPointShape(decoder) },
        arithmetic: arithmeticOf(decoder),
        inputs: callsPart ? { identity } : {},
        source: [drawMessage(setup), ...encode(setup), ...slotsOf(setup).match, ...transmit(setup)],
        rounds: decoderRounds(receiverOf(setup), decoderOn(channel.channel, decoder.name), true),
        finish: [],
        outputs: ml ? MlErrors.outputs(setup) : {},
      };
    },
    selection: job,
    numbers: { assumedNoise, llrScale: llrScale(channel.channel, assumedNoise) },
    costs,
    ...(callsPart && { fill: (view, frame) => writeIdentity(view, job.seed, job.first + frame * job.stride) }),
    ...(ml && { collect: (view, frame) => ml.collect(view, frame) }),
    ...(!needsEachFrame(job) && { sumsBelow: job.errorLimit ?? Infinity }),
    result: (outcomes, summed) => ({
      ...(ml ? ml.tally() : tallyOutcomes(outcomes, job, summed)),
      ...(costs && { costs }),
      ...(!job.measurePace && { delayedSeconds: undefined }),
    }),
  };
}
