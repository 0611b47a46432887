import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { DEFAULT_DESIGN_VARIANCE, makeCode } from '../api/make-code.js';
import type { Backend } from '../backend/backend.js';
import type { ChannelKind } from '../channel/channel.js';
import { parseCrc } from '../code/crc.js';
import { countBitChannels, type PolarCode } from '../code/polar-code.js';
import { InputError } from '../errors.js';
import { parseCodeFile } from '../io/documents.js';
import { readInformationSet, readPermutation, type SetMeaning } from '../io/index-files.js';
import { optionsOfCode } from '../simulate/design.js';
import type { CodeOptions, Construction } from '../simulate/options.js';
import { CONSTRUCTIONS, DEFAULT_LENGTH } from '../simulate/schemas.js';
import { codeFlags, given } from './flags.js';
import { readText, withInput } from './input-files.js';
import { interruption, note } from './terminal.js';

interface CodeFlags extends Omit<CodeOptions, 'construction' | 'permutation'> {
  construction?: string;
  constructionIs?: SetMeaning;
  indexBase?: '0' | '1';
  permutation?: string;
  code?: string;
}

/** A saved code settles everything. A flag beside it may repeat it, and must not contradict it. */
async function savedCodeOptions(path: string, others: object): Promise<CodeOptions> {
  const options = optionsOfCode(parseCodeFile(await readText(path), path));
  const clash = Object.entries(others).find(([name, value]) => options[name as keyof CodeOptions] !== value);
  if (!clash) return options;
  const flag = clash[0].replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  throw new InputError(`${path} already settles --${flag}: drop that flag, or construct another code`);
}

/** The code flags as the library's options, with every file read. */
export async function codeOptions(command: Command): Promise<CodeOptions> {
  const { code, ...flags } = given<CodeFlags>(command, codeFlags());
  if (code !== undefined) return savedCodeOptions(code, flags);
  const { construction, constructionIs: meaning, indexBase, permutation, ...plain } = flags;
  const { n = DEFAULT_LENGTH, k, crc = 'none' } = plain;
  const options: CodeOptions = plain;

  const named = CONSTRUCTIONS.find((name) => name === construction?.toLowerCase());
  if (named) options.construction = named;
  else if (construction !== undefined) {
    if (construction !== '-' && !existsSync(construction)) {
      throw new InputError(
        `construction "${construction}" is neither a name nor a file: use ${CONSTRUCTIONS.join(', ')}, or check the path`,
      );
    }
    const bitChannels = k === undefined ? undefined : countBitChannels(n, k, crc);
    const base = indexBase === undefined ? undefined : indexBase === '1' ? 1 : 0;
    const defaultBitChannels = n / 2 + parseCrc(crc).width;
    options.construction = await withInput(construction, (source) =>
      readInformationSet(source, { n, bitChannels, defaultBitChannels, meaning, base }),
    );
  }

  if (permutation === 'none') options.permutation = 'none';
  else if (permutation !== undefined) {
    options.permutation = /^-?\d+$/.test(permutation)
      ? Number(permutation)
      : await withInput(permutation, (source) => readPermutation(source, n));
  }
  return options;
}

/** The construction's name, if it depends on a design variance. */
export function designedConstruction({ construction = 'ga' }: CodeOptions): Construction | undefined {
  return typeof construction === 'string' && construction !== '5g' ? construction : undefined;
}

export function describeCode(
  { n, k, crc, systematic, bitReversed, permutation }: PolarCode,
  options: CodeOptions,
): string {
  const designed = designedConstruction(options);
  const traits = [
    designed
      ? `${designed} for --design-variance ${options.designVariance ?? DEFAULT_DESIGN_VARIANCE}`
      : options.construction === '5g'
        ? '5g'
        : 'from a file',
    crc !== 'none' && crc,
    systematic && 'systematic',
    bitReversed && 'bit-reversed',
    permutation ? 'permuted' : 'not permuted',
  ];
  return `(${n}, ${k}) code: ${traits.filter(Boolean).join(', ')}`;
}

/** The code of a file command. The noise flags never design it: both ends of a chain must get the same code. */
export function fileCode(options: CodeOptions, backend: Backend, channel?: ChannelKind): Promise<PolarCode> {
  if (options.construction === 'mc') note('constructing the code by Monte Carlo; construct saves it for --code');
  return makeCode({ ...options, channel, backend, signal: interruption });
}
