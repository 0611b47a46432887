// What a frame's bits are worth. A tie decides 0, and the words of all zeros and all ones are codewords of every polar
// code. So silence, an idle carrier and anything that keeps one sign would meet a check, and must not count.

import { encode } from '../code/encoder.js';
import type { PolarCode } from '../code/polar-code.js';
import { hasCheck } from '../decoders/decoders.js';
import type { DecodedFrames } from '../engine/backend.js';
import { frameOf } from '../engine/frames.js';
import { axisCount, bitsPerSymbol, modulate } from '../link/constellations.js';
import { cut } from '../link/tools.js';
import type { Receiver } from './receiver.js';
import type { Decoded, DecodeRequest, FrameStatus } from './request.js';
import { MAX_VALUE } from './scale/vectors.js';
import { equalised, symbolsOf, toSigns } from './symbols.js';

/** In fewer values, the signs of a large constellation's symbols are often equal by chance. */
const TELLING_VALUES = 32;

/** Whether the signs of the symbols `sent` correlate with those received better than one sign on each axis does. */
function beatsConstant(received: Float32Array, sent: Float64Array, axes: number): boolean {
  // Each sign has its own sum, or the huge LLRs of known zeros would drown all else.
  const agreements = new Float64Array(4);
  for (let i = 0; i < received.length; i++) {
    const value = cut(MAX_VALUE, received[i]);
    if (sent[i] < 0) agreements[2 + (i % axes)] -= value;
    else agreements[i % axes] += value;
  }
  return Math.min(agreements[0], agreements[2]) + Math.min(agreements[1], agreements[3]) > 0;
}

/**
 * Scrambling or a mask makes the constant words fail a CRC, and a list then offers it their neighbours, of which one
 * may pass by chance. This returns a test for those. It encodes only the rare frames that lean to one sign.
 */
function flatTest(
  given: Float32Array | Uint8Array,
  request: DecodeRequest,
  { messages, passed, channelGains: found }: DecodedFrames,
): (frame: number, code: PolarCode) => boolean {
  const { width, complex, modulation, pilots, channelGains = found } = request;
  // Pilots say nothing of the word.
  const symbols = symbolsOf({ ...request, findsGains: false });
  if (bitsPerSymbol(modulation) > 2 && (pilots && !found ? 2 * request.symbols : width) < TELLING_VALUES)
    return () => false;
  return (frame, code) => {
    const bits = encode(code, frameOf(messages, frame, messages.length / passed.length).subarray(0, code.k));
    const values = toSigns(new Float32Array(frameOf(given, frame, width)), request);
    const data = symbols({ values, gains: channelGains && frameOf(channelGains, frame, width) });
    const axes = axisCount(modulation);
    return !beatsConstant(
      complex ? equalised(data.values, axes, data.gains) : values,
      modulate(bits, modulation),
      axes,
    );
  };
}

/** `words` are for a frame that failed and for one that passed. A constant frame has not passed. */
function statusOf(
  passed: Uint8Array,
  constant: Uint8Array,
  leaning: Uint8Array,
  isFlat: (frame: number) => boolean,
  words: FrameStatus[],
): FrameStatus[] {
  const status = new Array<FrameStatus>(passed.length).fill('constant');
  for (let frame = 0; frame < passed.length; frame++) {
    if (constant[frame] || (leaning[frame] && isFlat(frame))) passed[frame] = 0;
    else status[frame] = words[passed[frame]];
  }
  return status;
}

/**
 * Puts each frame's status in place of the back end's marks.
 * @param chosen The candidate that each frame was decoded with.
 */
export function withStatus(
  { leaning, ...decoded }: DecodedFrames & { leaning: Uint8Array },
  chosen: Uint8Array,
  given: Float32Array | Uint8Array,
  request: DecodeRequest,
  { code, candidates, decoder }: Receiver,
): Omit<Decoded, 'frames' | 'startingNoise' | 'gain'> {
  const { passed, constant, ...outputs } = decoded;
  const checked = hasCheck(decoder.name, code.crc);
  const checksCrc = checked && code.crc !== 'none';
  const flatAs = flatTest(given, request, decoded);
  const isFlat = (frame: number): boolean => checksCrc && flatAs(frame, candidates[chosen[frame]]);
  const words: FrameStatus[] = checked ? ['failed', checksCrc ? 'verified' : 'settled'] : ['unchecked', 'unchecked'];
  return {
    ...outputs,
    checked,
    status: statusOf(passed, constant, leaning, isFlat, words),
    ...(checksCrc && { passed }),
  };
}
