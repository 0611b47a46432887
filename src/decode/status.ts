// What a frame's bits are worth. A tie decides 0, and the words of all zeros and all ones are codewords of every polar
// code. So silence, an idle carrier and anything that keeps one sign would meet a check, and must not count.

import { encode } from '../code/encoder.js';
import type { PolarCode } from '../code/polar-code.js';
import { hasCheck } from '../decoders/decoders.js';
import type { DecodedFrames } from '../engine/backend.js';
import { frameOf } from '../engine/frames.js';
import { axisCount, bitsPerSymbol, modulate } from '../link/constellations.js';
import { pilotLayout, withoutPilots } from '../link/modulation.js';
import { clamp } from '../link/tools.js';
import type { Receiver } from './receiver.js';
import type { Decoded, DecodeRequest, FrameStatus } from './request.js';
import { equalised, leans, MAX_VALUE } from './scale/scale.js';

/** In fewer values, the signs of a large constellation's symbols are often equal by chance. */
const TELLING_VALUES = 32;

/** Whether the signs of the symbols `sent` correlate with those received better than one sign on each axis does. */
function beatsConstant(received: Float32Array, sent: Float64Array, axes: number): boolean {
  // Each sign has its own sum, or the huge LLRs of known zeros would drown all else.
  const agreements = new Float64Array(4);
  received.forEach((given, i) => {
    const value = clamp(given, -MAX_VALUE, MAX_VALUE);
    if (sent[i] < 0) agreements[2 + (i % axes)] -= value;
    else agreements[i % axes] += value;
  });
  return Math.min(agreements[0], agreements[2]) + Math.min(agreements[1], agreements[3]) > 0;
}

/**
 * Scrambling or a mask makes the constant words fail a CRC, and a list then offers it their neighbours, of which one
 * may pass by chance. This returns a test for those. It encodes only the rare frames that lean to one sign.
 */
function flatTest(
  values: Float32Array,
  request: DecodeRequest,
  { messages, channelGains = request.channelGains }: DecodedFrames,
  codes: PolarCode[],
): (frame: number) => boolean {
  const { width, complex, modulation, pilots } = request;
  if (bitsPerSymbol(modulation) > 2 && width < TELLING_VALUES) return () => false;
  return (frame) => {
    if (!leans(frameOf(values, frame, width), complex ? 2 : 1)) return false;
    const [code, axes] = [codes[frame], axisCount(modulation)];
    const bits = encode(code, frameOf(messages, frame, messages.length / codes.length).subarray(0, code.k));
    const dataOf = (all: Float32Array): Float32Array =>
      pilots
        ? withoutPilots(frameOf(all, frame, width), pilotLayout({ modulation, ...pilots }, bits.length))
        : frameOf(all, frame, width);
    const received = complex ? equalised(dataOf(values), axes, channelGains && dataOf(channelGains)) : dataOf(values);
    return !beatsConstant(received, modulate(bits, modulation), axes);
  };
}

/**
 * Puts each frame's status in place of the back end's marks.
 * @param codes The code that each frame was decoded with.
 */
export function withStatus(
  decoded: DecodedFrames,
  codes: PolarCode[],
  values: Float32Array,
  request: DecodeRequest,
  { code, decoder }: Receiver,
): Omit<Decoded, 'frames' | 'startingNoise' | 'gain'> {
  const { passed, constant, ...outputs } = decoded;
  const checked = hasCheck(decoder.name, code.crc);
  const checksCrc = checked && code.crc !== 'none';
  const isFlat = flatTest(values, request, decoded, codes);
  const status = codes.map((_, frame): FrameStatus => {
    if (constant[frame] || (checksCrc && isFlat(frame))) return 'constant';
    if (!checked) return 'unchecked';
    return !passed[frame] ? 'failed' : checksCrc ? 'verified' : 'settled';
  });
  const verified = checksCrc && { passed: passed.map((_, frame) => Number(status[frame] === 'verified')) };
  return { ...outputs, checked, status, ...verified };
}
