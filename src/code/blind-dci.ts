import { RNTI_BITS } from '../nr/sizes.js';
import { InputError, say } from '../options/errors.js';
import { defineCode } from './define-code.js';
import { blockCrc } from './message-layout.js';
import { ownPayloadBits, type PolarCode } from './polar-code.js';

// Decoding DCI for an unknown RNTI. Only the first 8 of its 24 CRC bits can be checked; the others give the RNTI.

/**
 * The code that decodes a DCI code's frames without knowing their RNTI. Its messages are the K payload bits, then the
 * 16 masked CRC bits.
 */
export function blindDci(code: PolarCode): PolarCode {
  if (code.nr !== 'dci') throw new InputError(say`only DCI frames imply an RNTI: use {nr dci}`);
  return defineCode({ ...code, k: ownPayloadBits(code) + RNTI_BITS, rnti: undefined, blind: true });
}

/** The payloads in a blind code's messages, and the RNTI for which each frame's whole CRC holds. */
export function splitBlindDci(blind: PolarCode, decoded: Uint8Array): { messages: Uint8Array; rnti: Uint16Array } {
  const k = ownPayloadBits(blind);
  const rnti = new Uint16Array(decoded.length / blind.k);
  const messages = new Uint8Array(rnti.length * k);
  for (let frame = 0; frame < rnti.length; frame++) {
    const bits = decoded.subarray(frame * blind.k, (frame + 1) * blind.k);
    messages.set(bits.subarray(0, k), frame * k);
    rnti[frame] = bits.subarray(k).reduce((value, bit) => 2 * value + bit, 0) ^ blockCrc(blind, bits.subarray(0, k));
  }
  return { messages, rnti };
}
