import { payloadPositions } from '../../code/message-layout.js';
import { slotsOf, softOutputs, softRegions } from '../../code/stages/slots.js';
import { decoderOn, DECODERS } from '../../decoders/decoders.js';
import { gainOutputs, readGains } from '../../estimators/gains.js';
import { CHANNELS, llrScale, stationaryChannel } from '../../link/channel.js';
import { axisCount } from '../../link/constellations.js';
import { valuesPerFrame } from '../../link/modulation.js';
import { believe, demap, frameOn, isRealValued, receivedRegions, writeReceived } from '../../link/stages/demap.js';
import { InputError } from '../../options/errors.js';
import type { DecodedFrames, DecodeJob } from '../backend.js';
import { emptyDecodedFrames, frameOf, linkOf } from '../frames.js';
import { identity, writeIdentity } from '../plan/frame-view.js';
import { message, noise, outcome, Outcome, samples, trueNoise } from '../plan/regions.js';
import { shapeOf } from '../plan/shape.js';
import { decoderRounds } from './rounds.js';
import { rowOf, type Task } from './task.js';

export function decodeTask(job: DecodeJob): Task<DecodedFrames> {
  const { code, decoder, input, soft, track, assumedNoise } = job;
  if (track && CHANNELS[job.channel].showsNoise)
    throw new InputError('erasures are seen, so there is no noise to track: drop the track', 'track');
  const name = decoderOn(job.channel, decoder.name);
  const { rule, estimator } = DECODERS[name];
  const lacksQuadrature = axisCount(job.modulation) === 1 && job.gains && [job.values, job.gains].every(isRealValued);
  const channel = { ...stationaryChannel(job.channel, 0), ...linkOf(job), lacksQuadrature };
  const { slots, symbols } = shapeOf(code, channel);
  const width = valuesPerFrame(slots, channel);
  const payload = payloadPositions(code);
  const decoded = emptyDecodedFrames(job);
  return {
    settings: ['decode', code, channel, decoder, input, soft, track],
    row: rowOf({ code, channel, decoder }, (setup) => ({
      inputs: {
        ...(job.pilots ? { frame: frameOn(setup).frame } : receivedRegions(setup)),
        ...(estimator.isToldNoise && { trueNoise }),
        ...(decoder.part && { identity }),
      },
      source: job.pilots ? [] : [input === 'llr' ? believe(setup, samples) : demap(setup)],
      rounds: decoderRounds(setup, name, false),
      finish: [
        ...slotsOf(setup).spread[rule.feedback],
        ...(soft ? [softOutputs(setup)] : []),
        ...(track ? estimator.track!(setup, rule.feedback) : []),
      ],
      outputs: {
        message,
        outcome,
        ...(job.pilots && gainOutputs(setup)),
        ...(soft && softRegions),
        ...(track && { noise, ...estimator.window?.regions }),
      },
    })),
    selection: { seed: 0, first: 0, stride: 1, frames: decoded.passed.length },
    numbers: { assumedNoise, llrScale: llrScale(job.channel, assumedNoise) },
    fill(view, frame) {
      if (job.pilots) view.write('frame', frameOf(job.values, frame, width));
      else writeReceived(view, frameOf(job.values, frame, width), job.gains && frameOf(job.gains, frame, width));
      if (decoder.part) writeIdentity(view, 0, job.frameNumbers?.[frame] ?? frame + 1);
      if (estimator.isToldNoise) view.write('trueNoise', frameOf(job.trueNoise!, frame, symbols));
    },
    collect(view, frame) {
      view.readBits('message', payload, frameOf(decoded.messages, frame, code.k));
      for (const field of ['passed', 'iterations', 'qpFailures'] as const)
        decoded[field][frame] = view.words[view.at('outcome', Outcome[field])];
      if (job.pilots) readGains(view, frameOf(decoded.channelGains!, frame, width));
      if (soft) {
        view.read('extrinsicLlr', frameOf(decoded.extrinsicLlr!, frame, slots));
        view.read('posteriorLlr', frameOf(decoded.posteriorLlr!, frame, slots));
      }
      if (track) view.read('noise', frameOf(decoded.variance!, frame, symbols));
      if (!track || !estimator.window) return;
      view.read('zSquared', frameOf(decoded.zSquared!, frame, symbols));
      const { halfWindow, taps } = estimator.window.report(view, symbols, decoder.alpha);
      decoded.halfWindow![frame] = halfWindow;
      decoded.taps![frame] = taps;
    },
    result: () => decoded,
  };
}
