import { checkLength, MAX_LENGTH } from '../code/polar-code.js';
import { InputError } from '../errors.js';
import { informationSetFromOrder } from '../simulate/design.js';
import { blaming, fileError, quoted, type ByteSource } from './byte-source.js';
import { parseCodeFile } from './documents.js';
import { readDocument, splitLines } from './lines.js';
import type { ValueCheck } from './matrix.js';
import { detectFormat, extensionOf, openMatrix } from './open-matrix.js';

// Frozen sets and permutations. What a file means is either proved by its content or asked for.

export const SET_MEANINGS = ['information', 'frozen', 'best-first', 'worst-first'] as const;
export type SetMeaning = (typeof SET_MEANINGS)[number];

export interface SetOptions {
  n: number;
  /** K plus the CRC's bits, if K was given. */
  bitChannels?: number;
  /** The same for the default K, which only an order needs. */
  defaultBitChannels: number;
  meaning?: SetMeaning;
  base?: 0 | 1;
}

const MAX_LIST_BYTES = 2 ** 24;

const checkIndex: ValueCheck = (value) =>
  Number.isInteger(value) && value >= 0
    ? undefined
    : `${value} is out of range for an index: use whole numbers from 0 or 1`;

async function readList(source: ByteSource): Promise<number[]> {
  const tooLong = (): Error =>
    fileError(source.name, `it is too long for a code of at most ${MAX_LENGTH} bits: check the path`);
  if (source.size > MAX_LIST_BYTES) throw tooLong();
  const matrix = await openMatrix(source, { content: 'indices' }, checkIndex);
  const { rows, columns, format } = matrix;
  if (rows * columns > MAX_LENGTH) throw tooLong();
  // Text may wrap a list over lines. Two columns are more likely a numbered list.
  if (rows > 1 && columns > 1 && !(format === 'text' && columns > 2)) {
    throw fileError(source.name, `it has ${rows} rows of ${columns} values: give one row or one column`);
  }
  const list: number[] = [];
  for await (const values of matrix.values()) list.push(...values);
  const bad = list.findIndex((value) => checkIndex(value));
  if (bad >= 0) throw fileError(source.name, `entry ${bad + 1}: ${checkIndex(list[bad])}`);
  return list;
}

/** Counts from 0. A 0 in the list proves that it does already, and an N that it counts from 1. */
function fromZero(list: number[], n: number, given?: 0 | 1): number[] {
  const base = given ?? (list.includes(0) ? 0 : list.includes(n) ? 1 : undefined);
  const [least, most] = [base ?? 0, n - 1 + (base ?? 1)];
  const seen = new Map<number, number>();
  list.forEach((index, i) => {
    if (index < least || index > most)
      throw new InputError(
        `entry ${i + 1}: index ${index} is out of range: at N = ${n} they run from ${base === 1 ? `1 to ${n}` : `0 to ${n - 1}`}`,
      );
    if (seen.has(index))
      throw new InputError(
        `entry ${i + 1}: index ${index} is repeated from entry ${seen.get(index)}: list each index once`,
      );
    seen.set(index, i + 1);
  });
  if (base === undefined)
    throw new InputError(
      `it holds neither 0 nor ${n}, so it may count from either: say which with --index-base 0, or 1 for MATLAB`,
    );
  return list.map((index) => index - base);
}

/** AFF3CT's .pc: N, a channel's name, a noise figure or *, then the bit channels from the most reliable down. */
export function parseOrderFile(text: string): number[] {
  const lines = splitLines(text).map((line) => line.trim());
  const [length, channel, noise, ...rest] = lines.filter((line) => line && !line.startsWith('#'));
  if (!/^\d+$/.test(length ?? ''))
    throw new InputError(`line 1 must be N, and is ${quoted(length ?? '')}: put the first line of the .pc file back`);
  if (!/^[a-z]/i.test(channel ?? '') || !/^\S+$/.test(noise ?? '')) {
    throw new InputError(
      'lines 2 and 3 must be a channel, such as awgn, and a noise figure or *: restore the .pc header',
    );
  }
  const n = Number(length);
  const cells = rest.join(' ').split(/\s+/).filter(Boolean);
  const bad = cells.findIndex((cell) => !/^\d+$/.test(cell));
  if (bad >= 0)
    throw new InputError(
      `entry ${bad + 1}: ${quoted(cells[bad])} is out of range for an index: use whole numbers from 0`,
    );
  if (cells.length !== n)
    throw new InputError(`line 1 says N = ${n}, and ${cells.length} indices follow: the file is cut off or damaged`);
  return fromZero(cells.map(Number), n, 0);
}

export function formatOrderFile(order: readonly number[], channel: string, noise: string): string {
  return `${order.length}\n${channel}\n${noise}\n${order.join(' ')}\n`;
}

function complement(indices: number[], n: number): number[] {
  const listed = new Set(indices);
  return Array.from({ length: n }, (_, bit) => bit).filter((bit) => !listed.has(bit));
}

/** A set that is either the information set or the frozen one. Its size proves which, except at rate ½. */
function asInformationSet(marked: number[], what: string, { n, bitChannels, meaning }: SetOptions): number[] {
  const fitting = (['information', 'frozen'] as const).filter(
    (candidate) =>
      (meaning ?? candidate) === candidate &&
      (bitChannels === undefined || marked.length === (candidate === 'frozen' ? n - bitChannels : bitChannels)),
  );
  if (fitting.length === 1) return fitting[0] === 'frozen' ? complement(marked, n) : marked;
  if (fitting.length === 2) {
    throw new InputError(
      `its ${marked.length} ${what} may be the information bits or the frozen ones: say which with --construction-is information or --construction-is frozen`,
    );
  }
  const wanted =
    bitChannels === undefined
      ? `an order of all ${n} bit channels`
      : `${bitChannels} information bits or ${n - bitChannels} frozen ones`;
  throw new InputError(
    `it has ${marked.length} ${what}, and the code needs ${wanted}: check N, K, the CRC and --construction-is`,
  );
}

function interpretList(list: number[], options: SetOptions): number[] {
  const { n, meaning, base, bitChannels = options.defaultBitChannels } = options;
  const isOrder = meaning === 'best-first' || meaning === 'worst-first';
  const isMask = !isOrder && (list.length > 2 || list.length === n) && list.every((value) => value <= 1);
  if (isMask) {
    if (list.length !== n) throw new InputError(`its mask has ${list.length} entries, and N is ${n}: set N with --n`);
    return asInformationSet(
      list.flatMap((value, bit) => (value ? [bit] : [])),
      'ones',
      options,
    );
  }
  if (!isOrder && (list.length < n || bitChannels === n || meaning))
    return asInformationSet(fromZero(list, n, base), 'indices', options);
  const order = fromZero(list, Math.max(n, list.length), base);
  if (!isOrder)
    throw new InputError(
      'it ranks every bit channel: say which way with --construction-is best-first or --construction-is worst-first',
    );
  return informationSetFromOrder(meaning === 'best-first' ? order : order.reverse(), n, bitChannels);
}

/** The information set in a code file, a .pc order, a list of indices or a 0/1 mask. */
export async function readInformationSet(source: ByteSource, options: SetOptions): Promise<number[]> {
  const { name } = source;
  const { n, bitChannels = options.defaultBitChannels } = options;
  checkLength(n);
  const text = (await detectFormat(source)) === 'text' ? await readDocument(source) : '';
  if (text.trimStart().startsWith('{')) {
    const code = parseCodeFile(text, name);
    if (code.n !== n) throw fileError(name, `its N is ${code.n}, not ${n}: use --code to take all of its settings`);
    return [...code.informationSet];
  }
  if (extensionOf(name) === 'pc' || /^\s*(\d+\s+)?(awgn|bec|bsc)\s/i.test(text.slice(0, 200))) {
    return blaming(name, () => informationSetFromOrder(parseOrderFile(text), n, bitChannels));
  }
  const list = await readList(source);
  return blaming(name, () => interpretList(list, options));
}

/** For each time slot, the code bit that it carries. A full permutation proves where it starts counting. */
export async function readPermutation(source: ByteSource, n: number): Promise<number[]> {
  checkLength(n);
  const list = await readList(source);
  return blaming(source.name, () => {
    if (list.length !== n)
      throw new InputError(`it has ${list.length} entries, and a permutation needs N = ${n}: check --n`);
    return fromZero(list, n);
  });
}
