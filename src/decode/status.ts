// What a frame's bits are worth. A tie decides 0, and the words of all zeros and all ones are codewords of every polar
// code. So silence, an idle carrier and anything that keeps one sign would meet a check, and must not count.

import { encode } from '../code/encoder.js';
import type { PolarCode } from '../code/polar-code.js';
import { hasCheck } from '../decoders/decoders.js';
import { OWN_STATUSES } from '../decoders/own-parts.js';
import type { DecodedFrames } from '../engine/backend.js';
import { frameOf } from '../engine/frames.js';
import { axisCount, bitsPerSymbol, modulate } from '../link/constellations.js';
import { cut } from '../link/tools.js';
import type { Marks } from './parts.js';
import type { Receiver } from './receiver.js';
import type { Decoded, DecodeRequest, FrameStatus } from './request.js';
import { FEW_BITS } from './scale/scale.js';
import { MAX_VALUE } from './scale/vectors.js';
import { equalised, symbolsOf, toSigns } from './symbols.js';

/** In fewer values, the signs of a large constellation's symbols are often equal by chance. */
const TELLING_VALUES = 32;

/** Whether the signs of the symbols `sent` correlate with those received better than one sign on each axis does. */
function beatsConstant(received: Float32Array, sent: Float64Array, axes: number): boolean {
  // Each sign has its own sum, or the huge LLRs of known zeros would drown all else.
  const agreements = new Float64Array(4);
  for (let i = 0, lastAxis = axes - 1; i < received.length; i++) {
    const isNegative = Number(sent[i] < 0);
    agreements[2 * isNegative + (i & lastAxis)] += (1 - 2 * isNegative) * cut(MAX_VALUE, received[i]);
  }
  return Math.min(agreements[0], agreements[2]) + Math.min(agreements[1], agreements[3]) > 0;
}

/**
 * Scrambling or a mask makes the constant words fail a CRC, and a list then offers it their neighbours, of which one
 * may pass by chance. This marks those among the `suspects` as constant.
 */
function markFlat(
  suspects: number[],
  code: PolarCode,
  given: Float32Array | Uint8Array,
  request: DecodeRequest,
  decoded: DecodedFrames,
): void {
  const { messages, constant, channelGains: found } = decoded;
  const { width, bits, complex, modulation, pilots, channelGains = found } = request;
  if (bitsPerSymbol(modulation) > 2 && (pilots && !found ? 2 * request.symbols : width) < TELLING_VALUES) return;
  // Pilots say nothing of the word.
  const [symbols, axes] = [symbolsOf({ ...request, findsGains: false }), axisCount(modulation)];
  const [payloads, values] = [new Uint8Array(suspects.length * code.k), new Float32Array(width)];
  suspects.forEach((frame, i) =>
    payloads.set(frameOf(messages, frame, messages.length / constant.length).subarray(0, code.k), i * code.k),
  );
  const words = encode(code, payloads);
  suspects.forEach((frame, i) => {
    values.set(frameOf(given, frame, width));
    const data = symbols({
      values: toSigns(values, request),
      gains: channelGains && frameOf(channelGains, frame, width),
    });
    const received = complex ? equalised(data.values, axes, data.gains) : values;
    if (beatsConstant(received, modulate(frameOf(words, i, bits), modulation), axes)) return;
    constant[frame] = 1;
    disown(decoded, frame);
  });
}

/** For each variant that has any, the rare frames that lean to one sign and yet are no constant word. */
function suspectsOf(leaning: Uint8Array, constant: Uint8Array, chosen: Uint8Array): number[][] {
  const suspects: number[][] = [];
  for (let frame = 0; frame < leaning.length; frame++)
    if (leaning[frame] && !constant[frame]) (suspects[chosen[frame]] ??= []).push(frame);
  return suspects;
}

/** `words` are for a frame that failed and for one that passed. A constant or rejected frame has not passed. */
function statusOf({ passed, constant, rejected }: DecodedFrames, words: FrameStatus[]): FrameStatus[] {
  const status = new Array<FrameStatus>(passed.length);
  for (let frame = 0; frame < passed.length; frame++) {
    const word = passed[frame] && rejected?.[frame] ? 'rejected' : words[passed[frame]];
    status[frame] = constant[frame] ? 'constant' : word;
    if (constant[frame] || rejected?.[frame]) passed[frame] = 0;
  }
  return status;
}

/** Takes from a frame all its claim to be right. */
function disown({ errorProbability, candidateProbabilities: all, passed }: DecodedFrames, frame: number): void {
  if (errorProbability) errorProbability[frame] = 1;
  if (all) frameOf(all, frame, all.length / passed.length).fill(0);
}

/** Puts each frame's status in place of the back end's marks. */
export function withStatus(
  { leaning, chosen, frameGains, ...decoded }: DecodedFrames & Marks,
  given: Float32Array | Uint8Array,
  request: DecodeRequest,
  { code, variants, decoder }: Receiver,
): Omit<Decoded, 'frames' | 'startingNoise' | 'gain'> {
  const { passed, constant, rejected, ownStatus, ...outputs } = decoded;
  if (ownStatus) {
    const status = Array.from(ownStatus, (own, frame) => (constant[frame] ? 'constant' : OWN_STATUSES[own]));
    return { ...outputs, checked: ownStatus.some(Boolean), status };
  }
  // Hard bits, and a gain that is found in the frames themselves, make silence as loud as a signal.
  const [areBits, isFound] = [request.input === 'bits', request.hasSymbols && request.gain === undefined];
  for (let frame = 0; decoded.errorProbability && code.k > FEW_BITS && frame < passed.length; frame++)
    if (constant[frame] && (areBits || (isFound && frameGains[frame] !== 1))) disown(decoded, frame);
  const checksCrc = hasCheck(decoder.name, code.crc) && code.crc !== 'none';
  const checked = hasCheck(decoder.name, code.crc) || rejected !== undefined;
  if (checksCrc)
    suspectsOf(leaning, constant, chosen).forEach((frames, i) =>
      markFlat(frames, variants[i], given, request, decoded),
    );
  const words: FrameStatus[] = checked ? ['failed', checksCrc ? 'verified' : 'settled'] : ['unchecked', 'unchecked'];
  return { ...outputs, checked, status: statusOf(decoded, words), ...(checksCrc && { passed }) };
}
