import { maskOf } from '../../code/bits.js';
import { slotMap } from '../../code/encoder.js';
import { payloadPositions } from '../../code/message-layout.js';
import { byteRegion, toBytes } from '../../code/stages/bytes.js';
import { slotsOf, softOutputs, softRegions } from '../../code/stages/slots.js';
import { decoderOn, DECODERS } from '../../decoders/decoders.js';
import { candidateOutputs, errorProbability } from '../../decoders/list/doubt.js';
import { readVerdict, verdict } from '../../decoders/own-parts.js';
import { gainOutputs, readGains } from '../../estimators/gains.js';
import { llrScale, stationaryChannel } from '../../link/channel.js';
import { axisCount } from '../../link/constellations.js';
import { isComplex, valuesPerFrame } from '../../link/modulation.js';
import { believe, demap, frameOn, isRealValued, receivedRegions, writeReceived } from '../../link/stages/demap.js';
import { Recent } from '../../link/tools.js';
import type { DecodedFrames, DecodeJob } from '../backend.js';
import { decoderOf, emptyDecodedFrames, frameOf, linkOf } from '../frames.js';
import { type FrameView, identity, writeIdentity } from '../plan/frame-view.js';
import { decided, message, noise, outcome, Outcome, samples, trueNoise } from '../plan/regions.js';
import { shapeOf } from '../plan/shape.js';
import { decoderRounds } from './rounds.js';
import { rowOf, type Task } from './task.js';

/** Whether any block's decided codeword has one value at all the bits that `sent` marks. */
function isConstant(view: FrameView, blocks: number, sent: Uint32Array): boolean {
  const { words, stride } = view;
  for (let block = 0, at = view.at('decided'); block < blocks; block++, at += sent.length * stride) {
    let ones = 0;
    let zeros = 0;
    for (let i = 0; i < sent.length && !(ones && zeros); i++) {
      ones |= words[at + i * stride] & sent[i];
      zeros |= ~words[at + i * stride] & sent[i];
    }
    if (!(ones && zeros)) return true;
  }
  return false;
}

const sentMasks = new Recent<Uint32Array>();

export function decodeTask(job: DecodeJob): Task<DecodedFrames> {
  const { code, input, soft, track, candidates, assumedNoise } = job;
  const decoder = decoderOf(job);
  const name = decoderOn(job.channel, decoder.name);
  const { rule, estimator } = DECODERS[name];
  const lacksQuadrature = axisCount(job.modulation) === 1 && job.gains && [job.values, job.gains].every(isRealValued);
  const channel = { ...stationaryChannel(job.channel, 0), ...linkOf(job), lacksQuadrature };
  const { slots, symbols, blocks } = shapeOf(code, channel);
  const [width, isPaired] = [valuesPerFrame(slots, channel), isComplex(channel)];
  const payload = byteRegion('payload', code.k);
  const sent = sentMasks.get(code, () =>
    maskOf(
      code.n,
      slotMap(code).bitOfSlot.filter((bit) => bit < code.n),
    ),
  );
  const decoded = job.into ?? emptyDecodedFrames(job);
  // A job's records come in ever new shapes, which are slow to look into for each frame.
  const [{ values, gains, pilots }, { k }, { part }, { isToldNoise }] = [job, code, decoder, estimator];
  const { messages, passed, constant, iterations, qpFailures } = decoded;
  const { ownStatus, work, errorProbability: doubts, rejected } = decoded;
  return {
    settings: ['decode', code, channel, decoder, input, soft, track],
    row: rowOf({ code, channel, decoder }, (setup) => {
      const [rounds, unpack] = [decoderRounds(setup, name, false), toBytes(message, payloadPositions(code), payload)];
      // On the CPU a frame must change lanes for the stages that finish it, which costs more than unpacking it in each round.
      const isCpu = setup.target === 'cpu';
      const [{ spread }, listed] = [slotsOf(setup), candidates ? candidateOutputs(setup, candidates) : undefined];
      return {
        inputs: {
          ...(pilots ? { frame: frameOn(setup).frame } : receivedRegions(setup)),
          ...(isToldNoise && { trueNoise }),
          ...(part && { identity }),
        },
        source: pilots ? [] : [input === 'llr' ? believe(setup, samples) : demap(setup)],
        rounds: isCpu ? rounds.map((round) => ({ ...round, stages: [...round.stages, unpack] })) : rounds,
        finish: [
          ...(isCpu ? [] : [unpack]),
          ...(listed?.stages ?? []),
          ...(rule.feedback === 'decided' ? spread.decided : []),
          ...(rule.feedback === 'extrinsic' || soft ? spread.extrinsic : []),
          ...(soft ? [softOutputs(setup, decoder.quantize ? 'rounded' : 'sum')] : []),
          ...(track ? estimator.track!(setup, rule.feedback) : []),
        ],
        outputs: {
          payload,
          decided,
          outcome,
          ...(work && { verdict }),
          ...(pilots && gainOutputs(setup)),
          ...(doubts && { errorProbability }),
          ...listed?.regions,
          ...(soft && softRegions),
          ...(track && { noise, ...estimator.window?.regions }),
        },
      };
    }),
    selection: { seed: 0, first: 0, stride: 1, frames: passed.length },
    numbers: { assumedNoise, llrScale: llrScale(job.channel, assumedNoise) },
    fill(view, frame) {
      if (pilots) view.write('frame', values, frame, width);
      else if (!isPaired) view.write('samples', values, frame, width);
      else writeReceived(view, frameOf(values, frame, width), gains && frameOf(gains, frame, width));
      if (part) writeIdentity(view, 0, job.frameNumbers?.[frame] ?? frame + 1);
      if (isToldNoise) view.write('trueNoise', job.trueNoise!, frame, symbols);
    },
    collect(view, frame) {
      const { words, stride } = view;
      const at = view.at('outcome');
      view.read('payload', messages, frame, k);
      passed[frame] = words[at + stride * Outcome.passed];
      iterations[frame] = words[at + stride * Outcome.iterations];
      qpFailures[frame] = words[at + stride * Outcome.qpFailures];
      constant[frame] = isConstant(view, blocks, sent) ? 1 : 0;
      if (work) ({ status: ownStatus![frame], work: work[frame] } = readVerdict(view));
      if (pilots) readGains(view, frameOf(decoded.channelGains!, frame, width));
      if (doubts) doubts[frame] = view.floats[view.at('errorProbability')];
      if (rejected) rejected[frame] = words[at + stride * Outcome.rejected];
      if (candidates) {
        view.read('candidateBytes', decoded.candidates!, frame, candidates * k);
        view.read('probabilities', decoded.candidateProbabilities!, frame, candidates);
      }
      if (soft) {
        view.read('extrinsicLlr', decoded.extrinsicLlr!, frame, slots);
        view.read('posteriorLlr', decoded.posteriorLlr!, frame, slots);
      }
      if (track) view.read('noise', decoded.variance!, frame, symbols);
      if (!track || !estimator.window) return;
      view.read('zSquared', decoded.zSquared!, frame, symbols);
      const { halfWindow, taps } = estimator.window.report(view, symbols, decoder.alpha);
      decoded.halfWindow![frame] = halfWindow;
      decoded.taps![frame] = taps;
    },
    result: () => decoded,
  };
}
