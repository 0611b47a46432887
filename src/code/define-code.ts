// Makes a code from its description: checks it, and for 5G derives it.
import { mapRecord } from '../link/tools.js';
import { inputInterleaver, MAX_GOLD_SEED, MAX_INTERLEAVED_BITS, SEQUENCE_5G } from '../nr/sequences.js';
import { type NrChain, nrSizes, RNTI_BITS } from '../nr/sizes.js';
import { InputError, say } from '../options/errors.js';
import { pickSettings } from '../options/setting.js';
import { isWhole, wholeNumber } from '../options/values.js';
import { ascending, rowWeight } from './bits.js';
import { parseCrc } from './crc.js';
import { blockCrc } from './message-layout.js';
import {
  checkIndices,
  checkPattern,
  countBitChannels,
  MAX_LENGTH,
  unusableBitChannels,
  usualRateMatching,
} from './pattern.js';
import { CODE_FIELDS, ownPayloadBits, type PolarCode } from './polar-code.js';
import { parsePrecoder } from './precoder.js';

/** TS 38.212, section 5.3.1.2: the least reliable of the unfrozen bits, and at low rates the best of the lightest rows. */
function parityCheckBits(worstFirst: number[], count: number, hasLightRow: boolean): number[] {
  if (count === 0 || !hasLightRow) return worstFirst.slice(0, count);
  const light = worstFirst.slice(count).reduce((best, bit) => (rowWeight(bit) <= rowWeight(best) ? bit : best));
  return [...worstFirst.slice(0, count - 1), light];
}

/** The steps of a chain that may be switched, as other tools' examples do. */
export const NR_SWITCHES = ['crcOnes', 'inputInterleaver', 'channelInterleaver', 'rateRecovered'] as const;
type NrSwitches = Pick<PolarCode, (typeof NR_SWITCHES)[number]>;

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
    ...{ nr, e, rateMatching, subBlocks: true, rateRecovered },
    ...((interleaves || !isUplink) && { messageOrder }),
    ...((nr === 'dci' || crcOnes !== 0) && { crcOnes }),
    ...(interleaves === isUplink && { inputInterleaver: interleaves }),
    ...(channelInterleaver !== isUplink && { channelInterleaver }),
    ...(parityBits > 0 && { parityChecks }),
  };
}

const MAX_SCRAMBLE_OFFSET = 2 ** 22;

/** The fields that a code may lack, in the order in which they are saved. */
const OPTIONAL_FIELDS = [...Object.keys(CODE_FIELDS), 'blind', 'parityChecks', 'messageOrder'] as (keyof PolarCode)[];

/** In these, 0 or false says something that absence would not. So does `crcOnes` in DCI. */
const TELLING_ZEROS = ['rnti', 'scramble', 'inputInterleaver', 'channelInterleaver'];

/** What TS 38.212 leaves to the user. */
const FREE_WITH_NR: readonly string[] = ['k', 'rnti', 'blind', 'scramble', 'scrambleOffset', ...NR_SWITCHES];

function checkCrcAndScrambling(code: PolarCode): void {
  const { width, init } = parseCrc(code.crc);
  if (init !== undefined && code.crcInit)
    throw new InputError(say`${code.crc} has a first value of its own: give its polynomial, or drop {crcInit}`);
  const idle = (['crcInit', 'crcOnes', 'crcMask'] as const).find((name) => width === 0 && code[name]);
  if (idle) throw new InputError(say`{${idle}} changes a CRC, and the code has none: name one with {crc}`);
  const limits = {
    ...{ crcInit: 2 ** width - 1, crcMask: 2 ** width - 1, crcOnes: MAX_LENGTH, rnti: 2 ** RNTI_BITS - 1 },
    ...{ scramble: MAX_GOLD_SEED, scrambleOffset: MAX_SCRAMBLE_OFFSET },
  };
  for (const [name, value] of Object.entries(pickSettings(code, limits)))
    wholeNumber(0, limits[name as keyof typeof limits]).check(value, name);
  if (code.rnti !== undefined && code.nr && code.nr !== 'dci')
    throw new InputError(say`${code.nr} has no RNTI in its CRC: drop it, or give {scramble} its c_init`, 'rnti');
  if (code.rnti !== undefined && width < RNTI_BITS)
    throw new InputError(say`an RNTI masks ${RNTI_BITS} CRC bits, and the code has ${width}: use {nr dci}`, 'rnti');
  if (code.rateRecovered && code.scramble !== undefined)
    throw new InputError(say`scrambling is undone before rate recovery: drop {scramble}, or {rateRecovered}`);
  if (code.scrambleOffset && code.scramble === undefined)
    throw new InputError(say`{scrambleOffset} has no sequence to move: give {scramble} its c_init`);
}

/** The standard's code, unless the description contradicts it. */
function standardCode(code: PolarCode): PolarCode {
  const { k, e, blind, rnti, scramble, scrambleOffset } = code;
  const nr = CODE_FIELDS.nr.type.check(code.nr, 'nr');
  if (blind && (nr !== 'dci' || code.rnti !== undefined))
    throw new InputError('only a DCI code without an RNTI can be blind: drop that field', 'blind');
  const standard = nrCode(nr, ownPayloadBits(code), e!, code);
  const given = { ...code, informationSet: ascending(code.informationSet) };
  for (const name of [...Object.keys(standard), ...OPTIONAL_FIELDS] as (keyof PolarCode)[]) {
    if (FREE_WITH_NR.includes(name) || given[name] === undefined) continue;
    if (String(given[name] || '') === String(standard[name] || '')) continue;
    throw new InputError(`its ${name} is not what TS 38.212 gives this ${nr} code: construct it again`, name);
  }
  return { ...standard, k, rnti, blind, scramble, scrambleOffset };
}

function checkInformationSet(code: PolarCode): void {
  const { n, k, e, informationSet, messageOrder, rateMatching, frozenValues } = code;
  const bitChannels = countBitChannels(n, k, code.crc);
  checkPattern(code, bitChannels);
  if (informationSet.length !== bitChannels)
    throw new InputError(
      `the information set has ${informationSet.length} bit channels, but K and the CRC need ${bitChannels}: change K or the set`,
      'construction',
    );
  checkIndices(informationSet, n, 'information set', 'construction');
  const unusable = unusableBitChannels(code);
  const lost = informationSet.find((bit) => unusable.has(bit));
  if (lost !== undefined) {
    throw new InputError(
      say`the information set holds ${lost}, which must be frozen to ${rateMatching!} N = ${n} to E = ${e!}: use an order or a construction, another {rateMatching}, or name the bits left out with {unsent}`,
      'construction',
    );
  }
  if (messageOrder && String(ascending(messageOrder)) !== String(ascending(informationSet)))
    throw new InputError('messageOrder is no order of the information set: list each of its indices once', 'fill');
  const frozen = n - bitChannels;
  if (frozenValues && (frozenValues.length !== frozen || !frozenValues.every((bit) => isWhole(bit, 0, 1))))
    throw new InputError(
      `the code has ${frozen} frozen bits, and ${frozenValues.length} values are given: give a 0 or a 1 for each`,
      'frozenValues',
    );
}

/** The fields that only a 5G code has. */
const STANDARD_ONLY = ['parityChecks', 'blind', 'inputInterleaver', 'channelInterleaver', 'rateRecovered'] as const;

function ownCode(code: PolarCode): PolarCode {
  const { n, e = n, informationSet, messageOrder, permutation } = code;
  const standardOnly = STANDARD_ONLY.find((name) => code[name]);
  if (standardOnly) throw new InputError(`${standardOnly} belongs to a 5G code: drop it, or set nr`, standardOnly);
  checkInformationSet(code);
  if (code.subBlocks && code.bitReversed)
    throw new InputError("5G's sub-blocks are not sent in bit-reversed order: drop one of the two", 'bitReversed');
  if (permutation && permutation.length !== e)
    throw new InputError(
      `the permutation has ${permutation.length} entries: it needs ${e === n ? 'N' : 'E'} = ${e}`,
      'permutation',
    );
  if (permutation) checkIndices(permutation, e, 'permutation', 'permutation');
  const precoder = parsePrecoder(code.precoder ?? 'none');
  if (precoder && code.systematic)
    throw new InputError('a precoded code cannot be systematic: drop one of the two', 'precoder');
  const isAscending = messageOrder && String(messageOrder) === String(ascending(informationSet));
  return {
    ...{ ...code, precoder, e: e === n ? undefined : e, messageOrder: isAscending ? undefined : messageOrder },
    ...{ inputInterleaver: undefined, channelInterleaver: undefined },
    unsent: code.unsent?.length ? ascending(code.unsent) : undefined,
  };
}

export function checkIsCode(given: PolarCode): void {
  if (given instanceof Promise) throw new InputError('this code is still a promise: await makeCode()');
  if (typeof given?.informationSet?.length !== 'number')
    throw new InputError('this is not a code: pass what makeCode() resolves to');
}

/** The codes that `defineCode` has made. They cannot change, so what holds of one once holds for good. */
const defined = new WeakSet<PolarCode>();
export const isDefined = (code: PolarCode): boolean => defined.has(code);

/** Checks a code's description and returns a frozen copy, with the information set sorted and no idle field. */
export function defineCode(given: PolarCode): PolarCode {
  if (isDefined(given)) return given;
  checkIsCode(given);
  const code = given.nr === undefined ? ownCode(given) : standardCode(given);
  checkCrcAndScrambling(code);
  const { n, k, nr, informationSet, crc, systematic, bitReversed, permutation } = code;
  const isUsed = (name: keyof PolarCode): unknown =>
    TELLING_ZEROS.includes(name) || (name === 'crcOnes' && nr === 'dci') ? code[name] !== undefined : code[name];
  const fields: Record<string, unknown> = {
    ...{ n, k, informationSet: ascending(informationSet), crc: parseCrc(crc).name },
    ...{ systematic, bitReversed, permutation: permutation || null },
  };
  for (const name of OPTIONAL_FIELDS) if (isUsed(name)) fields[name] = code[name];
  const frozen = (value: unknown): unknown =>
    value && typeof value === 'object' ? Object.freeze([...(value as number[])]) : value;
  const copy = Object.freeze(mapRecord(fields, frozen)) as unknown as PolarCode;
  defined.add(copy);
  return copy;
}

/**
 * The code that decodes a DCI code's frames without knowing their RNTI. Only the first 8 of the 24 CRC bits can be
 * checked, so its messages are the K payload bits, then the 16 masked CRC bits, which give the RNTI.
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
