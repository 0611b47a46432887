import { MAX_GOLD_SEED } from '../nr/gold.js';
import { NR_CHAINS, RNTI_BITS } from '../nr/sizes.js';
import { InputError, say } from '../options/errors.js';
import { CODE_FIELDS } from './code-fields.js';
import { parseCrc } from './crc.js';
import { checkIndices, countBitChannels, MAX_LENGTH } from './lengths.js';
import { NR_SWITCHES, nrCode } from './nr-code.js';
import { checkPattern, unusableBitChannels } from './pattern.js';
import type { PolarCode } from './polar-code.js';
import { parsePrecoder } from './precoder.js';

const MAX_SCRAMBLE_OFFSET = 2 ** 22;

/** The fields that a format-1 file has no place for, in the order in which they are saved. */
export const OPTIONAL_FIELDS = [
  ...(Object.keys(CODE_FIELDS) as (keyof typeof CODE_FIELDS)[]),
  'blind',
  'parityChecks',
  'messageOrder',
] as const;

/** Whether a field says nothing that its absence would not. */
function isIdle({ nr }: PolarCode, name: string, value: unknown): boolean {
  const isDefaultOther =
    ['rnti', 'scramble', 'inputInterleaver', 'channelInterleaver'].includes(name) ||
    (name === 'crcOnes' && nr === 'dci');
  return isDefaultOther ? value === undefined : !value;
}

/** What TS 38.212 leaves to the user. */
const FREE_WITH_NR: readonly string[] = ['k', 'rnti', 'blind', 'scramble', 'scrambleOffset', ...NR_SWITCHES];

type NumberField = 'crcInit' | 'crcOnes' | 'crcMask' | 'rnti' | 'scramble' | 'scrambleOffset';

function checkUpTo(code: PolarCode, name: NumberField, most: number): void {
  const value = code[name];
  if (value === undefined || (Number.isInteger(value) && value >= 0 && value <= most)) return;
  throw new InputError(`${name} cannot be ${value}: use a whole number from 0 to ${most}`, name);
}

function checkCrcSettings(code: PolarCode): void {
  const { width, init } = parseCrc(code.crc);
  if (init !== undefined && code.crcInit)
    throw new InputError(say`${code.crc} has a first value of its own: give its polynomial, or drop {crcInit}`);
  const idle = (['crcInit', 'crcOnes', 'crcMask'] as const).find((name) => width === 0 && code[name]);
  if (idle) throw new InputError(say`{${idle}} changes a CRC, and the code has none: name one with {crc}`);
  checkUpTo(code, 'crcInit', 2 ** width - 1);
  checkUpTo(code, 'crcMask', 2 ** width - 1);
  checkUpTo(code, 'crcOnes', MAX_LENGTH);
  checkUpTo(code, 'rnti', 2 ** RNTI_BITS - 1);
  if (code.rnti === undefined) return;
  if (code.nr && code.nr !== 'dci')
    throw new InputError(say`${code.nr} has no RNTI in its CRC: drop it, or give {scramble} its c_init`, 'rnti');
  if (width < RNTI_BITS)
    throw new InputError(say`an RNTI masks ${RNTI_BITS} CRC bits, and the code has ${width}: use {nr dci}`, 'rnti');
}

function checkScrambling(code: PolarCode): void {
  checkUpTo(code, 'scramble', MAX_GOLD_SEED);
  checkUpTo(code, 'scrambleOffset', MAX_SCRAMBLE_OFFSET);
  if (code.rateRecovered && code.scramble !== undefined)
    throw new InputError(say`scrambling is undone before rate recovery: drop {scramble}, or {rateRecovered}`);
  if (code.scrambleOffset && code.scramble === undefined)
    throw new InputError(say`{scrambleOffset} has no sequence to move: give {scramble} its c_init`);
}

const sorted = (bits: readonly number[]): number[] => [...bits].sort((a, b) => a - b);

/** The standard's code, unless the description contradicts it. */
function standardCode(code: PolarCode): PolarCode {
  const { nr, k, e, blind } = code;
  if (!NR_CHAINS.includes(nr!)) throw new InputError(`nr cannot be ${nr}: use one of ${NR_CHAINS.join(', ')}`, 'nr');
  if (blind && (nr !== 'dci' || code.rnti !== undefined))
    throw new InputError('only a DCI code without an RNTI can be blind: drop that field', 'blind');
  const standard = nrCode(nr!, blind ? k - RNTI_BITS : k, e!, code);
  const given = { ...code, informationSet: sorted(code.informationSet) };
  for (const name of [...Object.keys(standard), ...OPTIONAL_FIELDS] as (keyof PolarCode)[]) {
    if (FREE_WITH_NR.includes(name) || given[name] === undefined) continue;
    if (String(given[name] || '') === String(standard[name] || '')) continue;
    throw new InputError(`its ${name} is not what TS 38.212 gives this ${nr} code: construct it again`, name);
  }
  const { rnti, scramble, scrambleOffset } = code;
  return { ...standard, k, rnti, blind, scramble, scrambleOffset };
}

function checkInformationSet(code: PolarCode): void {
  const { n, k, e, informationSet, messageOrder, rateMatching } = code;
  const bitChannels = countBitChannels(n, k, code.crc);
  checkPattern(code, bitChannels);
  if (informationSet.length !== bitChannels) {
    throw new InputError(
      `the information set has ${informationSet.length} bit channels, but K and the CRC need ${bitChannels}: ` +
        'change K or the set',
      'construction',
    );
  }
  checkIndices(informationSet, n, 'information set', 'construction');
  const unusable = unusableBitChannels(code);
  const lost = informationSet.find((bit) => unusable.has(bit));
  if (lost !== undefined) {
    throw new InputError(
      say`the information set holds ${lost}, which must be frozen to ${rateMatching!} N = ${n} to E = ${e!}: use an order or a construction, another {rateMatching}, or name the bits left out with {unsent}`,
      'construction',
    );
  }
  if (messageOrder && String(sorted(messageOrder)) !== String(sorted(informationSet)))
    throw new InputError('messageOrder is no order of the information set: list each of its indices once', 'fill');
}

function checkFrozenValues({ n, informationSet, frozenValues }: PolarCode): void {
  const count = n - informationSet.length;
  if (!frozenValues || (frozenValues.length === count && frozenValues.every((bit) => bit === 0 || bit === 1))) return;
  throw new InputError(
    `the code has ${count} frozen bits, and ${frozenValues.length} values are given: give a 0 or a 1 for each`,
    'frozenValues',
  );
}

function ownCode(code: PolarCode): PolarCode {
  const { n, e = n, informationSet, messageOrder, permutation } = code;
  const standardOnly = (
    ['parityChecks', 'blind', 'inputInterleaver', 'channelInterleaver', 'rateRecovered'] as const
  ).find((name) => code[name]);
  if (standardOnly) throw new InputError(`${standardOnly} belongs to a 5G code: drop it, or set nr`, standardOnly);
  checkInformationSet(code);
  checkFrozenValues(code);
  if (code.subBlocks && code.bitReversed)
    throw new InputError("5G's sub-blocks are not sent in bit-reversed order: drop one of the two", 'bitReversed');
  if (permutation) {
    if (permutation.length !== e) {
      const needed = `${e === n ? 'N' : 'E'} = ${e}`;
      throw new InputError(`the permutation has ${permutation.length} entries: it needs ${needed}`, 'permutation');
    }
    checkIndices(permutation, e, 'permutation', 'permutation');
  }
  const precoder = parsePrecoder(code.precoder ?? 'none');
  if (precoder && code.systematic)
    throw new InputError('a precoded code cannot be systematic: drop one of the two', 'precoder');
  const isAscending = String(messageOrder) === String(sorted(informationSet));
  return {
    ...{ ...code, precoder, e: e === n ? undefined : e, messageOrder: isAscending ? undefined : messageOrder },
    ...{ inputInterleaver: undefined, channelInterleaver: undefined },
    unsent: code.unsent?.length ? sorted(code.unsent) : undefined,
  };
}

export function checkIsCode(given: PolarCode): void {
  if (given instanceof Promise) throw new InputError('this code is still a promise: await makeCode()');
  if (typeof given?.informationSet?.length !== 'number')
    throw new InputError('this is not a code: pass what makeCode() resolves to');
}

/** Checks a code's description and returns a frozen copy, with the information set sorted and no idle field. */
export function defineCode(given: PolarCode): PolarCode {
  checkIsCode(given);
  const code = given.nr === undefined ? ownCode(given) : standardCode(given);
  checkCrcSettings(code);
  checkScrambling(code);
  const { n, k, informationSet, systematic, bitReversed, permutation } = code;
  const optional = OPTIONAL_FIELDS.flatMap((name) => {
    const value = code[name];
    if (isIdle(code, name, value)) return [];
    return [[name, typeof value === 'object' ? Object.freeze([...value]) : value]];
  });
  return Object.freeze({
    n,
    k,
    informationSet: Object.freeze(sorted(informationSet)),
    crc: parseCrc(code.crc).name,
    systematic,
    bitReversed,
    permutation: permutation ? Object.freeze([...permutation]) : null,
    ...Object.fromEntries(optional),
  });
}
