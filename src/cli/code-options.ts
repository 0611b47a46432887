import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { parseCrc, remarkOnCrc } from '../code/crc.js';
import { bitsSent, blockCount, type PolarCode } from '../code/polar-code.js';
import { CODE_SETTINGS, DEFAULT_LENGTH, type CodeOptions } from '../design/code-settings.js';
import { CONSTRUCTION_NAMES, isDesigned, type Construction } from '../design/constructions.js';
import { DEFAULT_DESIGN_VARIANCE, makeCode } from '../design/make-code.js';
import { optionsOfCode, resolveCode, resolveSizes } from '../design/resolve-code.js';
import type { Backend } from '../engine/backend.js';
import { fileError } from '../formats/byte-source.js';
import { parseCodeFile } from '../formats/documents/code-file.js';
import { checkBit, openFrames } from '../formats/frame-reader.js';
import { readInformationSet, readPermutation, readUnsent } from '../formats/index-files.js';
import { SET_SETTINGS, setReading } from '../formats/settings.js';
import type { ChannelKind } from '../link/channel.js';
import { InputError, say } from '../options/errors.js';
import { checkOptions, type OptionsOf } from '../options/setting.js';
import { given } from './flags.js';
import { readText, withInput } from './input-files.js';
import { flagOf, interruption, note } from './terminal.js';

/** These change from one frame of a link to the next, so a saved code may leave them open. */
const ADDED_TO_SAVED = ['rnti', 'scramble', 'scrambleOffset', 'frozenValues'];

/** A saved code settles everything. A flag beside it may repeat it, and must not contradict it. */
async function savedCodeOptions(path: string, flags: object): Promise<CodeOptions> {
  const options = optionsOfCode(parseCodeFile(await readText(path), path));
  const saved: Record<string, unknown> = { e: options.n, ...options };
  const added = Object.entries(flags).filter(([name, value]) => value !== undefined && saved[name] !== value);
  const clash = added.find(
    ([name]) => name in saved || !ADDED_TO_SAVED.includes(name) || (options.nr && name === 'frozenValues'),
  );
  if (!clash) return { ...options, ...Object.fromEntries(added) };
  throw new InputError(`${path} already settles --${flagOf(clash[0])}: drop that flag, or construct another code`);
}

/** The information set in a file, and the N that it was read for. */
async function constructionFile(
  path: string,
  options: CodeOptions,
  reading: OptionsOf<typeof SET_SETTINGS>,
): Promise<CodeOptions> {
  if (path !== '-' && !existsSync(path)) {
    throw new InputError(
      `construction "${path}" is neither a name nor a file: use ${CONSTRUCTION_NAMES.join(', ')}, or check the path`,
    );
  }
  // Without --k a set shows its own size, so the default K need not leave room for the CRC.
  const sized = options.k === undefined ? { k: resolveSizes({ ...options, crc: 'none' }).k, crc: 'none' } : {};
  const { k, bitChannels, ...pattern } = resolveSizes({ ...options, ...sized, construction: [] });
  const construction = await withInput(path, (source) =>
    readInformationSet(source, {
      ...pattern,
      bitChannels: options.k === undefined ? undefined : bitChannels,
      defaultBitChannels: k + parseCrc(options.crc ?? 'none').width,
      ...setReading(reading),
      onNote: (text) => note(say`${source.name}: ${text}`),
    }),
  );
  return { n: pattern.n, construction };
}

/** The values of the frozen bits in a file. */
function frozenValuesFile(path: string, options: CodeOptions): Promise<number[]> {
  const { n, bitChannels } = resolveSizes(options);
  const reading = { content: 'bits', width: n - bitChannels, widthName: 'the frozen bits', check: checkBit } as const;
  return withInput(path, async (source) => {
    const file = await openFrames(source, reading);
    if (file.frames > 1)
      throw fileError(
        source.name,
        `it has ${file.frames * reading.width} bits: give one for each of the ${reading.width} frozen bits`,
      );
    return [...(await file.batches(1).next()).value];
  });
}

/** The code flags as the library's options, with every file read. `chosen` stands in for flags that hold lists. */
export async function codeOptions(command: Command, chosen: CodeOptions = {}): Promise<CodeOptions> {
  const [flags, reading] = [{ ...given(command, CODE_SETTINGS), ...chosen }, given(command, SET_SETTINGS)];
  const { code } = command.opts<{ code?: string }>();
  if (code !== undefined) {
    const saved = await savedCodeOptions(code, { ...flags, ...reading });
    const path = saved.nr ? undefined : flags.frozenValues;
    return path ? { ...saved, frozenValues: await frozenValuesFile(String(path), saved) } : saved;
  }
  const { construction, permutation, unsent, frozenValues, ...rest } = flags;
  const options: CodeOptions = checkOptions(CODE_SETTINGS, rest);
  const remark = options.crc && remarkOnCrc(options.crc);
  if (remark) note(remark);
  const settled = Object.entries({ unsent, frozenValues }).find(([, path]) => options.nr && path)?.[0];
  if (settled) throw new InputError(`--nr ${options.nr} already settles --${flagOf(settled)}: drop it, or drop --nr`);
  if (unsent) {
    const n = (options.n ??= options.e ? 2 ** Math.ceil(Math.log2(options.e)) : DEFAULT_LENGTH);
    options.unsent = await withInput(String(unsent), (source) =>
      readUnsent(source, { n, e: options.e, base: reading.indexBase }),
    );
  }

  const named = CONSTRUCTION_NAMES.find((name) => name === construction);
  if (named || construction === undefined) {
    if (named) options.construction = named;
    if (reading.indexOrder === 'bit-reversed')
      throw new InputError('--index-order describes a --construction file: to send bits reversed, use --bit-reversed');
  } else if (options.nr)
    throw new InputError(`--nr ${options.nr} already settles --construction: drop it, or drop --nr`);
  else Object.assign(options, await constructionFile(String(construction), options, reading));
  if (frozenValues) options.frozenValues = await frozenValuesFile(String(frozenValues), options);
  // From here on the design point is a variance, however it was given.
  if (options.designEbn0 !== undefined)
    Object.assign(options, { designVariance: resolveCode(options).designVariance, designEbn0: undefined });

  if (permutation === undefined) return options;
  if (permutation === 'none' || typeof permutation !== 'string') return { ...options, permutation };
  if (options.nr) throw new InputError(`--nr ${options.nr} already settles --permutation: drop it, or drop --nr`);
  const slots = bitsSent(resolveSizes(options));
  options.permutation = await withInput(permutation, (source) =>
    readPermutation(source, slots, (text) => note(say`${source.name}: ${text}`)),
  );
  return options;
}

/** The construction's name, if it depends on a design variance. */
export function designedConstruction({ nr, construction = 'ga' }: CodeOptions): Construction | undefined {
  return !nr && typeof construction === 'string' && isDesigned(construction) ? construction : undefined;
}

const RATE_MATCHED = { shorten: 'shortened', puncture: 'punctured', repeat: 'repeated' } as const;

function describeConstruction({ nr, parityChecks }: PolarCode, options: CodeOptions): string {
  if (nr) return `5G ${nr.toUpperCase()}${parityChecks ? ` with ${parityChecks.length} parity-check bits` : ''}`;
  const designed = designedConstruction(options);
  if (designed)
    return `${designed} for --design-variance ${Number((options.designVariance ?? DEFAULT_DESIGN_VARIANCE).toPrecision(6))}`;
  return typeof options.construction === 'string' ? options.construction : 'from a file';
}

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

/**
 * The code of a file command. The noise flags never design it, nor does the channel choose its construction: both
 * ends of a chain must get the same code.
 */
export function fileCode(options: CodeOptions, backend: Backend, channel?: ChannelKind): Promise<PolarCode> {
  if (options.construction === 'mc') note('constructing the code by Monte Carlo; construct saves it for --code');
  const construction = options.construction ?? (options.nr ? '5g' : 'ga');
  return makeCode({ ...options, construction, channel, backend, signal: interruption });
}
