import { complement } from '../code/bits.js';
import { checkLength5g } from '../code/constructions.js';
import { parseCrc } from '../code/crc.js';
import { defineCode, NR_SWITCHES, nrCode } from '../code/define-code.js';
import {
  checkBitsSent,
  checkPattern,
  costOfUnsent,
  countBitChannels,
  type Pattern,
  unusableBitChannels,
  usualRateMatching,
} from '../code/pattern.js';
import { bitsSent, CODE_FIELDS, type PolarCode } from '../code/polar-code.js';
import { parsePrecoder } from '../code/precoder.js';
import { varianceFromEbn0 } from '../link/channel.js';
import { seededPermutation } from '../link/random.js';
import { Recent } from '../link/tools.js';
import { SEQUENCE_5G, SUB_BLOCKS } from '../nr/sequences.js';
import { checkNrPayload, lengthAround, nrLengthRange, PBCH_SIZE } from '../nr/sizes.js';
import { InputError, say } from '../options/errors.js';
import { type CheckedOf, pickSettings } from '../options/setting.js';
import {
  CODE_SETTINGS,
  type CodeOptions,
  type CodeSettings,
  DEFAULT_DESIGN_LIST,
  DEFAULT_LENGTH,
} from './code-settings.js';

// Between a code's options, its settings and the code itself.

/** What a code and its settings hold alike, where they hold it at all. */
const sharedFields = (source: CheckedOf<typeof CODE_FIELDS>): CheckedOf<typeof CODE_FIELDS> =>
  pickSettings(source, CODE_FIELDS);

function motherLength({ construction, rateMatching = 'auto' }: CodeOptions, e: number, messageBits: number): number {
  if (rateMatching === 'repeat') return 2 ** Math.floor(Math.log2(e));
  if (rateMatching !== 'auto' || typeof construction === 'object') return 2 ** Math.ceil(Math.log2(e));
  return Math.min(lengthAround(messageBits, e), construction === '5g' ? SEQUENCE_5G.length : Infinity);
}

/** N, K and the pattern of a code that is not 5G's. */
export function resolveSizes(options: CodeOptions): Pattern & { k: number; bitChannels: number } {
  const { construction, crc = 'none', rateMatching: asked = 'auto' } = options;
  const { width } = parseCrc(crc);
  if (options.e !== undefined) checkBitsSent(options.e);
  const unsent = options.unsent?.length ? options.unsent : undefined;
  const e = options.e ?? (options.n ?? DEFAULT_LENGTH) - (unsent?.length ?? 0);
  const k = options.k ?? (typeof construction === 'object' ? construction.length - width : Math.floor(e / 2));
  const n = options.n ?? (unsent ? e + unsent.length : motherLength(options, e, k + width));
  const bitChannels = countBitChannels(n, k, crc);
  const isIdle = asked === 'auto' || options.e === n;
  // Bits that freeze no more bit channels than their own number were chosen to be shortened.
  const ofUnsent = unsent && (costOfUnsent(n, unsent, true).length === unsent.length ? 'shorten' : 'puncture');
  const rateMatching = isIdle ? (ofUnsent ?? usualRateMatching(n, e, bitChannels)) : asked;
  const subBlocks =
    options.subBlocks ?? (construction === '5g' && e !== n && n >= SUB_BLOCKS && !options.bitReversed && !unsent);
  const pattern: Pattern = { n, e, rateMatching, subBlocks, ...(unsent && { unsent }) };
  checkPattern(pattern, bitChannels);
  return { ...pattern, k, bitChannels };
}

function standardSettings(options: CodeOptions): CodeSettings {
  const nr = options.nr!;
  const { k, e } = { ...(nr === 'pbch' && PBCH_SIZE), ...options };
  if (k === undefined) throw new InputError(say`{nr ${nr}} has no default size: give its payload bits with {k}`, 'k');
  checkNrPayload(nr, k);
  if (e === undefined) {
    const range = nrLengthRange(nr, k).join(' to ');
    throw new InputError(say`{nr ${nr}} needs the number of bits sent: give {e}, from ${range}`, 'e');
  }
  const { rnti, scramble, scrambleOffset } = options;
  const code = defineCode({ ...nrCode(nr, k, e, options), rnti, scramble, scrambleOffset });
  const settings: CodeSettings = {
    ...{ n: code.n, k, construction: '5g', designVariance: null, systematic: false, bitReversed: false },
    ...{ crc: code.crc, permutation: 'none', ...sharedFields(code) },
  };
  const asked: CodeOptions = {
    ...options,
    ...Object.fromEntries(['designVariance', 'designEbn0', ...NR_SWITCHES].map((name) => [name, undefined])),
    crc: options.crc && parseCrc(options.crc).name,
    rateMatching: options.rateMatching === 'auto' ? undefined : options.rateMatching,
    fill: options.fill === 'ascending' ? undefined : options.fill,
    precoder: parsePrecoder(options.precoder ?? 'none'),
  };
  for (const [name, value] of Object.entries(asked)) {
    const settled = settings[name as keyof CodeSettings];
    if (value === undefined || value === (settled ?? 0)) continue;
    const here = settled ? ` (here ${settled})` : '';
    const remedy = name === 'n' ? say`give the bits sent with {e} instead` : say`drop it, or drop {nr}`;
    throw new InputError(say`{nr ${nr}} already settles {${name}}${here}: ${remedy}`, name);
  }
  return settings;
}

/** What a code is designed for. The list-aware construction brings its precoder. */
function designSettings(
  options: CodeOptions,
  rate: number,
): Pick<CodeSettings, 'designVariance' | 'designList' | 'precoder'> {
  const { construction, designEbn0, designList, precoder } = options;
  if (designEbn0 !== undefined && typeof options.designVariance === 'number')
    throw new InputError(say`{designEbn0} and {designVariance} both set the design point: give one`);
  const designVariance =
    designEbn0 === undefined
      ? (options.designVariance ?? null)
      : Number(varianceFromEbn0(designEbn0, rate).toPrecision(12));
  if (construction !== 'list-aware') {
    if (designList) throw new InputError(say`{designList} is for {construction list-aware}: give that, or drop it`);
    return { designVariance, precoder };
  }
  if (precoder === 'none')
    throw new InputError('a list-aware set is made for a precoder: drop "none", or use ga', 'precoder');
  return { designVariance, designList: designList ?? DEFAULT_DESIGN_LIST, precoder: precoder ?? 'random' };
}

/** Fills in the defaults and checks that the code's options agree. Other options are passed over, but for the channel. */
export function resolveCode(
  given: CodeOptions & { channel?: unknown; erasure?: unknown },
  defaultPermutation: CodeSettings['permutation'] = 'none',
): CodeSettings {
  const options: CodeOptions = pickSettings(given, CODE_SETTINGS);
  if (options.nr) return standardSettings(options);
  const erases = given.channel === 'bec' || given.erasure !== undefined;
  const {
    construction = erases ? 'bhattacharyya' : 'ga',
    permutation = defaultPermutation,
    fill = 'ascending',
  } = options;
  const { systematic = false, bitReversed = false } = options;
  const { k, bitChannels, ...pattern } = resolveSizes(options);
  const { n } = pattern;
  const { precoder, ...design } = designSettings(options, k / pattern.e!);
  if (construction === '5g') checkLength5g(n);
  const isList = typeof construction === 'object';
  if (fill !== 'ascending' && !isList) {
    throw new InputError(
      say`{fill ${fill}} needs a list, and ${construction} is none: save its order as a .pc file with construct, and give that`,
    );
  }
  const settings: CodeSettings = {
    ...{ n, k, construction: isList ? [...construction] : construction, ...design, systematic, bitReversed },
    crc: parseCrc(options.crc ?? 'none').name,
    permutation: typeof permutation === 'object' ? [...permutation] : permutation,
  };
  if (fill === 'reversed' && isList) settings.construction = construction.toReversed();
  const code = codeWith(
    {
      ...settings,
      ...sharedFields({ ...options, ...pattern, precoder, rateMatching: pattern.rateMatching }),
      ...(fill !== 'ascending' && { fill: 'listed' }),
    },
    isList ? construction : complement(unusableBitChannels(pattern), n).slice(0, bitChannels),
  );
  return {
    ...settings,
    ...(isList && { construction: [...(code.messageOrder ?? code.informationSet)] }),
    ...(code.messageOrder && { fill: 'listed' }),
    ...sharedFields(code),
    // Here alone the default is true, so false must be saved.
    ...(construction === '5g' && code.e !== undefined && !code.unsent && { subBlocks: pattern.subBlocks }),
  };
}

/** A finished code as code options. */
export function optionsOfCode(given: PolarCode): CodeOptions {
  const code = defineCode(given);
  if (code.blind) throw new InputError('a blind DCI code only decodes: use the code that it was made from', 'blind');
  const { n, k, crc, systematic, bitReversed, informationSet, messageOrder, permutation, nr } = code;
  return {
    ...{ n, k, crc, systematic, bitReversed, ...sharedFields(code) },
    construction: nr ? '5g' : (messageOrder ?? informationSet),
    ...(!nr && messageOrder && { fill: 'listed' }),
    permutation: permutation ?? 'none',
  };
}

/** A search makes code after code with the same one. */
const permutations = new Recent<number[]>();

export function codeWith(settings: CodeSettings, informationSet: readonly number[]): PolarCode {
  const { n, k, crc, systematic, bitReversed, construction, fill, permutation: given } = settings;
  const e = bitsSent(settings);
  const seeded = (seed: number): number[] => permutations.get([e, seed], () => seededPermutation(e, seed));
  const permutation = given === 'none' ? null : typeof given === 'number' ? seeded(given) : given;
  const messageOrder = fill && typeof construction === 'object' ? construction : undefined;
  const plain = { n, k, informationSet, crc, systematic, bitReversed, permutation };
  return defineCode({ ...plain, ...sharedFields(settings), messageOrder });
}
