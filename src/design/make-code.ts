import { parseCrc, remarkOnCrc } from '../code/crc.js';
import { bitsSent, blockCount, type PolarCode } from '../code/polar-code.js';
import type { Backend } from '../engine/backend.js';
import { borrowBackend, splitEngineOptions } from '../engine/open-backend.js';
import { type EngineOptions, listenerOf } from '../engine/settings.js';
import { CHANNEL_KINDS, CHANNEL_SETTINGS, type ChannelKind } from '../link/channel.js';
import { checkOptions, type OptionsOf, type SettingTable } from '../options/setting.js';
import { oneOf, wholeNumber } from '../options/values.js';
import { CODE_SETTINGS, type CodeOptions, type CodeSettings } from './code-settings.js';
import { isDesigned, type Construction } from './constructions.js';
import { designCode } from './design-code.js';
import { refuseUnfitDesign } from './fit.js';
import { MONTE_CARLO_TRIALS } from './monte-carlo.js';
import { resolveCode } from './resolve-code.js';

export const DEFAULT_DESIGN_VARIANCE = 0.5;

export const DESIGN_SETTINGS = {
  channel: {
    ...CHANNEL_SETTINGS.channel,
    type: oneOf(CHANNEL_KINDS),
    help: 'The channel that mc, tal-vardy and bhattacharyya design for.',
  },
  trials: { type: wholeNumber(1, 1e10), default: MONTE_CARLO_TRIALS, help: 'Trials of the Monte Carlo construction.' },
} satisfies SettingTable;

/** Says how a CRC that was given is read, where that may surprise. */
export function noteCrc(options: Pick<CodeOptions, 'crc'>, engine: EngineOptions): void {
  const { crc } = checkOptions(CODE_SETTINGS, { crc: options.crc });
  const remark = crc && remarkOnCrc(crc);
  if (remark) listenerOf(engine)(remark);
}

/** The options of `makeCode`: the code's, those for designing it, and the back end's. */
export interface MakeCodeOptions extends CodeOptions, OptionsOf<typeof DESIGN_SETTINGS>, EngineOptions {
  signal?: AbortSignal;
}

/** Refuses a code whose design point was left to the default, if that suits it badly. */
export function checkDefaultDesign(config: CodeSettings, channel: ChannelKind): void {
  const construction = designedConstruction(config);
  if (construction && config.designVariance === null)
    refuseUnfitDesign(config, construction, channel, DEFAULT_DESIGN_VARIANCE);
}

/**
 * Constructs a code: by default (1024, 512), by Gaussian approximation for σ² = 0.5. A size that this design point suits
 * badly is refused, until one is given. Only a construction that runs trials opens a back end.
 */
export async function makeCode(options: MakeCodeOptions = {}): Promise<PolarCode> {
  const [engine, { signal, ...rest }] = splitEngineOptions(options);
  const given = checkOptions({ ...CODE_SETTINGS, ...DESIGN_SETTINGS }, rest);
  const { channel = 'awgn', trials } = given;
  noteCrc(given, engine);
  const config = resolveCode(given);
  checkDefaultDesign(config, channel);
  let opened: Backend | undefined;
  try {
    const backend = async (): Promise<Backend> => (opened = await borrowBackend({ ...engine, signal }));
    return await designCode(config, channel, DEFAULT_DESIGN_VARIANCE, { backend, trials, signal });
  } finally {
    await opened?.close();
  }
}

/**
 * The code of a file of frames. The noise never designs it, nor does the channel choose its construction: both ends of
 * a chain must get the same code. It is not judged, for the frames may have been sent long ago.
 */
export function fileCode(options: MakeCodeOptions): Promise<PolarCode> {
  const { construction = options.nr ? '5g' : 'ga', designEbn0, designVariance } = options;
  const design = designEbn0 === undefined && { designVariance: designVariance ?? DEFAULT_DESIGN_VARIANCE };
  return makeCode({ ...options, construction, ...design });
}

/** The construction's name, if it depends on a design variance. */
export function designedConstruction({ nr, construction = 'ga' }: CodeOptions): Construction | undefined {
  return !nr && typeof construction === 'string' && isDesigned(construction) ? construction : undefined;
}

const RATE_MATCHED = { shorten: 'shortened', puncture: 'punctured', repeat: 'repeated' } as const;

function describeConstruction({ nr, parityChecks }: PolarCode, options: CodeOptions): string {
  if (nr) return `5G ${nr.toUpperCase()}${parityChecks ? ` with ${parityChecks.length} parity-check bits` : ''}`;
  const designed = designedConstruction(options);
  const variance = Number((options.designVariance ?? DEFAULT_DESIGN_VARIANCE).toPrecision(6));
  const point = options.designEbn0 === undefined ? `σ² = ${variance}` : `Eb/N0 = ${options.designEbn0} dB`;
  if (designed) return `${designed} for ${point}`;
  return typeof options.construction === 'string' ? options.construction : 'from a file';
}

/** A code in one line, with the options that it was made from. */
export function describeCode(code: PolarCode, options: CodeOptions): string {
  const { n, k, nr, crc, rateMatching, crcOnes, crcInit, crcMask, rnti, scramble, scrambleOffset, precoder } = code;
  const hex = (value: number): string => `0x${value.toString(16)}`;
  const traits = [
    describeConstruction(code, options),
    blockCount(code) > 1 && `${blockCount(code)} blocks`,
    code.rateRecovered && `without its rate matching to E = ${code.e}`,
    !code.rateRecovered && rateMatching && `${RATE_MATCHED[rateMatching]} from N = ${n}`,
    crc !== 'none' && (crc.startsWith('0x') ? `a ${parseCrc(crc).width}-bit CRC ${crc}` : crc),
    (crcOnes ?? 0) !== (nr === 'dci' ? 24 : 0) && `${crcOnes} leading ones`,
    code.inputInterleaver !== undefined && `input interleaver ${code.inputInterleaver ? 'on' : 'off'}`,
    code.channelInterleaver !== undefined && `channel interleaver ${code.channelInterleaver ? 'on' : 'off'}`,
    code.frozenValues && 'given frozen values',
    crcInit && `CRC from ${hex(crcInit)}`,
    crcMask && `CRC mask ${hex(crcMask)}`,
    rnti !== undefined && `RNTI ${rnti}`,
    precoder && `precoder ${precoder}`,
    !nr && code.messageOrder && 'filled in a given order',
    code.systematic && 'systematic',
    code.bitReversed && 'bit-reversed',
    !nr && (code.permutation ? 'permuted' : 'not permuted'),
    scramble !== undefined && `scrambled with c_init ${scramble}${scrambleOffset ? ` from bit ${scrambleOffset}` : ''}`,
  ];
  return `(${bitsSent(code)}, ${k}) code: ${traits.filter(Boolean).join(', ')}`;
}
