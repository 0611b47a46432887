import { llrScale, stationaryChannel } from '../../channel/channel.js';
import { arithmeticOf } from '../../engine/decoder-tuning.js';
import { message, noise, outcome, Outcome, samples, trueNoise } from '../../engine/regions.js';
import { shapeOf } from '../../engine/shape.js';
import { believe, demap } from '../../stages/channel/demap.js';
import { slotsOf } from '../../stages/code/slots.js';
import { softOutputs, softRegions } from '../../stages/code/soft-outputs.js';
import type { DecodedFrames, DecodeJob } from '../backend.js';
import { DECODERS } from '../decoders.js';
import { emptyDecodedFrames, frameOf } from '../frames.js';
import { decoderRounds } from './rounds.js';
import { setupOf, type Task } from './task.js';

export function decodeTask(job: DecodeJob): Task<DecodedFrames> {
  const { code, decoder, input, soft, track, assumedNoise } = job;
  const { rule, estimator } = DECODERS[decoder.name];
  const channel = stationaryChannel(job.channel, 0);
  const { symbols } = shapeOf(code, channel);
  const decoded = emptyDecodedFrames(job);
  return {
    settings: ['decode', code, channel, decoder, input, soft, track],
    row(engine) {
      const setup = { ...setupOf(engine, code, channel), decoder };
      return {
        shape: setup.shape,
        arithmetic: arithmeticOf(decoder),
        inputs: { samples, ...(estimator.isToldNoise && { trueNoise }) },
        source: [input === 'llr' ? believe(setup, samples) : demap(setup)],
        rounds: decoderRounds(setup, decoder.name, false),
        finish: [
          ...slotsOf(setup).spread[rule.feedback],
          ...(soft ? [softOutputs(setup)] : []),
          ...(track ? estimator.track!(setup, rule.feedback) : []),
        ],
        outputs: { message, outcome, ...(soft && softRegions), ...(track && { noise, ...estimator.window?.regions }) },
      };
    },
    selection: { seed: 0, first: 0, stride: 1, frames: decoded.passed.length },
    numbers: { assumedNoise, llrScale: llrScale(job.channel, assumedNoise) },
    fill(view, frame) {
      view.write('samples', frameOf(job.values, frame, symbols));
      if (job.trueNoise) view.write('trueNoise', frameOf(job.trueNoise, frame, symbols));
    },
    collect(view, frame) {
      view.readBits('message', code.informationSet, frameOf(decoded.messages, frame, code.k));
      for (const field of ['passed', 'iterations', 'qpFailures'] as const)
        decoded[field][frame] = view.words[view.at('outcome', Outcome[field])];
      if (soft) {
        view.read('extrinsicLlr', frameOf(decoded.extrinsicLlr!, frame, symbols));
        view.read('posteriorLlr', frameOf(decoded.posteriorLlr!, frame, symbols));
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
