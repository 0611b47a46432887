import { channelKey, llrScale } from '../../channel/channel.js';
import { arithmeticOf, fixedPointShape } from '../../engine/decoder-tuning.js';
import { transmit } from '../../stages/channel/transmit.js';
import { drawMessage, encode } from '../../stages/code/encoder.js';
import { slotsOf } from '../../stages/code/slots.js';
import type { SimulateJob, Tally } from '../backend.js';
import { emptyCosts, tallyOutcomes } from '../tally.js';
import { decoderRounds } from './rounds.js';
import { decoderOn } from './seen-erasures.js';
import { setupOf, type Task } from './task.js';

export function simulateTask(job: SimulateJob): Task<Tally> {
  const { code, channel, decoder, assumedNoise } = job;
  const costs = job.measureCosts ? emptyCosts() : undefined;
  return {
    settings: ['simulate', code, channelKey(channel), decoder],
    row(engine) {
      const setup = { ...setupOf(engine, code, channel), decoder };
      return {
        shape: { ...setup.shape, ...fixedPointShape(decoder) },
        arithmetic: arithmeticOf(decoder),
        inputs: {},
        source: [drawMessage(setup), ...encode(setup), ...slotsOf(setup).match, ...transmit(setup)],
        rounds: decoderRounds(setup, decoderOn(channel.channel, decoder.name), true),
        finish: [],
        outputs: {},
      };
    },
    selection: job,
    numbers: { assumedNoise, llrScale: llrScale(channel.channel, assumedNoise) },
    costs,
    result: (outcomes) => ({ ...tallyOutcomes(outcomes, job), ...(costs && { costs }) }),
  };
}
