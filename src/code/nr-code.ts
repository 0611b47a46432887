import { inputInterleaver, MAX_INTERLEAVED_BITS } from '../nr/interleavers.js';
import { SEQUENCE_5G } from '../nr/sequence.js';
import { nrSizes, type NrChain } from '../nr/sizes.js';
import { InputError } from '../options/errors.js';
import { parseCrc } from './crc.js';
import { unusableBitChannels, usualRateMatching } from './pattern.js';
import type { PolarCode } from './polar-code.js';
import { rowWeight } from './polarize.js';

const ascending = (bits: number[]): number[] => bits.toSorted((a, b) => a - b);

/** Section 5.3.1.2: the least reliable of the unfrozen bits, and at low rates the best of the lightest rows. */
function parityCheckBits(worstFirst: number[], count: number, hasLightRow: boolean): number[] {
  if (count === 0 || !hasLightRow) return worstFirst.slice(0, count);
  const light = worstFirst.slice(count).reduce((best, bit) => (rowWeight(bit) <= rowWeight(best) ? bit : best));
  return [...worstFirst.slice(0, count - 1), light];
}

/** The steps of a chain that may be switched, as other tools' examples do. */
export const NR_SWITCHES = ['crcOnes', 'inputInterleaver', 'channelInterleaver', 'rateRecovered'] as const;
export type NrSwitches = Pick<PolarCode, (typeof NR_SWITCHES)[number]>;

/** The code that TS 38.212 gives a chain, for `k` payload bits sent in `e`. It holds only the switches that differ. */
export function nrCode(nr: NrChain, k: number, e: number, switches: NrSwitches = {}): PolarCode {
  const { n, crc, padding, messageBits, parityBits, blockBits } = nrSizes(nr, k, e);
  const rateMatching = usualRateMatching(n, blockBits, messageBits);
  const unusable = unusableBitChannels({ n, e: blockBits, rateMatching, subBlocks: true }, true);
  const unfrozen = SEQUENCE_5G.filter((bit) => bit < n && !unusable.has(bit)).slice(-(messageBits + parityBits));
  const parityChecks = ascending(parityCheckBits(unfrozen, parityBits, blockBits - messageBits + 3 > 192));
  const channels = ascending(unfrozen.filter((bit) => !parityChecks.includes(bit)));
  const messageOrder = [...channels];
  const isUplink = nr === 'uci';
  const { inputInterleaver: interleaves = !isUplink, channelInterleaver = isUplink, rateRecovered } = switches;
  const { crcOnes = nr === 'dci' ? parseCrc(crc).width : 0 } = switches;
  if (interleaves && messageBits > MAX_INTERLEAVED_BITS)
    throw new InputError(
      `the input interleaver takes ${MAX_INTERLEAVED_BITS} bits, and K and the CRC are ${messageBits}: drop it`,
      'inputInterleaver',
    );
  if (interleaves) inputInterleaver(messageBits).forEach((input, i) => (messageOrder[input] = channels[i]));
  // The padding is known to be 0, so a decoder does best to take it as frozen.
  messageOrder.splice(k, padding);
  return {
    ...{ n, k, informationSet: ascending(messageOrder), crc, systematic: false, bitReversed: false, permutation: null },
    ...{ nr, e, ...(rateMatching && { rateMatching }), subBlocks: true },
    ...((interleaves || !isUplink) && { messageOrder }),
    ...((nr === 'dci' || crcOnes !== 0) && { crcOnes }),
    ...(interleaves === isUplink && { inputInterleaver: interleaves }),
    ...(channelInterleaver !== isUplink && { channelInterleaver }),
    ...(rateRecovered && { rateRecovered }),
    ...(parityBits > 0 && { parityChecks }),
  };
}
