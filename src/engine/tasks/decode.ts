import { maskOf } from '../../code/bits.js';
import { slotMap } from '../../code/encoder.js';
import { payloadPositions } from '../../code/message-layout.js';
import { slotsOf, softOutputs, softRegions } from '../../code/stages/slots.js';
import { decoderOn, DECODERS } from '../../decoders/decoders.js';
import { gainOutputs, readGains } from '../../estimators/gains.js';
import { llrScale, stationaryChannel } from '../../link/channel.js';
import { axisCount } from '../../link/constellations.js';
import { valuesPerFrame } from '../../link/modulation.js';
import { believe, demap, frameOn, isRealValued, receivedRegions, writeReceived } from '../../link/stages/demap.js';
import type { DecodedFrames, DecodeJob } from '../backend.js';
import { emptyDecodedFrames, frameOf, linkOf } from '../frames.js';
import { type FrameView, identity, writeIdentity } from '../plan/frame-view.js';
import { decided, message, noise, outcome, Outcome, samples, trueNoise } from '../plan/regions.js';
import { shapeOf } from '../plan/shape.js';
import { decoderRounds } from './rounds.js';
import { rowOf, type Task } from './task.js';

/** Whether a block's decided codeword has one value at all the bits that `sent` marks. */
function isConstant(view: FrameView, firstWord: number, sent: Uint32Array): boolean {
  let [ones, zeros] = [0, 0];
  for (let i = 0; i < sent.length && !(ones && zeros); i++) {
    const word = view.words[view.at('decided', firstWord + i)];
    ones |= word & sent[i];
    zeros |= ~word & sent[i];
  }
  return !(ones && zeros);
}

export function decodeTask(job: DecodeJob): Task<DecodedFrames> {
  const { code, decoder, input, soft, track, assumedNoise } = job;
  const name = decoderOn(job.channel, decoder.name);
  const { rule, estimator } = DECODERS[name];
  const lacksQuadrature = axisCount(job.modulation) === 1 && job.gains && [job.values, job.gains].every(isRealValued);
  const channel = { ...stationaryChannel(job.channel, 0), ...linkOf(job), lacksQuadrature };
  const { slots, symbols, blocks, wordCount } = shapeOf(code, channel);
  const width = valuesPerFrame(slots, channel);
  const payload = payloadPositions(code);
  const sent = maskOf(
    code.n,
    slotMap(code).bitOfSlot.filter((bit) => bit < code.n),
  );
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
        ...(soft ? [softOutputs(setup, decoder.quantize ? 'rounded' : 'sum')] : []),
        ...(track ? estimator.track!(setup, rule.feedback) : []),
      ],
      outputs: {
        message,
        decided,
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
      for (let block = 0; block < blocks; block++)
        if (isConstant(view, block * wordCount, sent)) decoded.constant[frame] = 1;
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
