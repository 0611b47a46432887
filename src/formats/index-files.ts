import { polarizationWeight } from '../code/constructions.js';
import { complement, suspectMisreading } from '../code/misreadings.js';
import type { Pattern } from '../code/pattern.js';
import { checkLength, reverseBits } from '../code/polar-code.js';
import { usableOrder } from '../design/design-code.js';
import { InputError, say } from '../options/errors.js';
import { blaming, fileError, quoted, type ByteSource } from './byte-source.js';
import { parseCodeFile } from './documents/saved.js';
import { hasRepeats, readList, type List, type ListOptions } from './index-tables.js';
import { readDocument, splitLines } from './lines.js';
import { masksInWords } from './mask-words.js';
import type { ValueCheck } from './matrix.js';
import { detectFormat, extensionOf } from './open-matrix.js';

// Frozen sets and permutations. What a file means is either proved by its content or asked for.

export const SET_MEANINGS = [
  'information',
  'frozen',
  'best-first',
  'worst-first',
  'lower-better',
  'higher-better',
] as const;
export type SetMeaning = (typeof SET_MEANINGS)[number];
export const INDEX_ORDERS = ['natural', 'bit-reversed'] as const;

export interface SetOptions extends Pattern, Pick<ListOptions, 'row' | 'variable' | 'onNote'> {
  /** K plus the CRC's bits, if K was given. */
  bitChannels?: number;
  /** The same for the default K, which only an order needs. */
  defaultBitChannels: number;
  meaning?: SetMeaning;
  base?: 0 | 1;
  indexOrder?: (typeof INDEX_ORDERS)[number];
}

const isOrder = (meaning?: SetMeaning): boolean => meaning === 'best-first' || meaning === 'worst-first';
const isScores = (meaning?: SetMeaning): boolean => meaning === 'lower-better' || meaning === 'higher-better';
const isPowerOfTwo = (count: number): boolean => (count & (count - 1)) === 0;

const checkIndex: ValueCheck = (value) =>
  Number.isInteger(value) && value >= 0
    ? undefined
    : `${value} is out of range for an index: use whole numbers from 0 or 1`;

const checkScore: ValueCheck = (value) =>
  Number.isNaN(value) ? 'NaN is no index and no score: correct it' : undefined;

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
      say`it holds neither 0 nor ${n}, so it may count from either: say which with {indexBase 0}, or 1 for MATLAB`,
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
      say`its ${marked.length} ${what} may be the information bits or the frozen ones: say which with {constructionIs information} or {constructionIs frozen}`,
    );
  }
  const wanted =
    bitChannels === undefined
      ? `an order of all ${n} bit channels`
      : `${bitChannels} information bits or ${n - bitChannels} frozen ones`;
  throw new InputError(
    say`it has ${marked.length} ${what}, and the code needs ${wanted}: check N, K, the CRC and {constructionIs}`,
  );
}

/** Indices into `length` bit channels, in natural order. */
function natural(indices: number[], length: number, { indexOrder }: SetOptions): number[] {
  if (indexOrder !== 'bit-reversed') return indices;
  if (isPowerOfTwo(length)) return indices.map((index) => reverseBits(index, length));
  throw new InputError(`its ${length} indices cannot be bit-reversed: give an order whose length is a power of two`);
}

/** The best bit channels of an order, the best first. */
function bestOf(order: number[], options: SetOptions): number[] {
  const { bitChannels = options.defaultBitChannels } = options;
  return usableOrder(natural(order, order.length, options), options).slice(0, bitChannels);
}

function interpretScores(scores: number[], options: SetOptions): number[] {
  const { n, meaning, onNote } = options;
  if (scores.length !== n) throw new InputError(say`it scores ${scores.length} bit channels, and N is ${n}: check {n}`);
  const sign = meaning === 'lower-better' ? 1 : -1;
  const bits = natural([...scores.keys()], n, options);
  const order = [...scores.keys()].sort(
    (a, b) => sign * (scores[a] - scores[b]) || polarizationWeight(bits[b]) - polarizationWeight(bits[a]),
  );
  const best = bestOf(order, options);
  const tied = scores.filter((score) => score === scores[bits[best.at(-1)!]]).length;
  if (tied > best.filter((bit) => scores[bits[bit]] === scores[bits[best.at(-1)!]]).length)
    onNote?.(`${tied} bit channels tie for the last places, and polarization weight chose among them`);
  return best;
}

const isMask = (list: number[], { n, meaning }: SetOptions): boolean =>
  !isOrder(meaning) && (list.length > 2 || list.length === n) && list.every((value) => value === 0 || value === 1);

/** N numbers that are far from being a mask or an order. One slip in an order is better named as such. */
function looksLikeScores(list: number[], options: SetOptions): boolean {
  const { n } = options;
  const indices = new Set(list.filter((value) => !checkIndex(value) && value <= n));
  return list.length === n && !isMask(list, options) && indices.size < n - 1;
}

/** Whether a column's first 0 is the name that pandas gave it: only if the list makes no sense with it. */
function startsWithHeader({ values, mayStartWithHeader }: List, options: SetOptions): boolean {
  if (!mayStartWithHeader) return false;
  const { n, meaning, bitChannels } = options;
  const rest = values.slice(1);
  if (rest.length >= n) return isPowerOfTwo(rest.length);
  if (isScores(meaning) || isOrder(meaning) || values.length === n || isMask(values, options)) return false;
  if (rest.includes(n) || (rest.includes(0) && !hasRepeats(rest))) return true;
  // Bit channel 0 is the worst of all, so no information set holds it unless K says so.
  if (bitChannels === undefined) return meaning === 'information' && rest.includes(n - 1);
  const sizes = [meaning !== 'frozen' && bitChannels, meaning !== 'information' && n - bitChannels];
  return sizes.includes(rest.length) && !sizes.includes(values.length);
}

const HEADER_NOTE = 'skipped the 0 on its first line, which is a header as pandas writes it';

function interpretList(list: number[], options: SetOptions): number[] {
  const { n, meaning, base, bitChannels = options.defaultBitChannels } = options;
  if (isScores(meaning)) return interpretScores(list, options);
  if (isMask(list, options)) {
    if (list.length !== n)
      throw new InputError(say`its mask has ${list.length} entries, and N is ${n}: set N with {n}`);
    const ones = list.flatMap((value, bit) => (value ? [bit] : []));
    return natural(asInformationSet(ones, 'ones', options), n, options);
  }
  if (!isOrder(meaning) && (list.length < n || bitChannels === n || meaning))
    return natural(asInformationSet(fromZero(list, n, base), 'indices', options), n, options);
  const order = fromZero(list, Math.max(n, list.length), base);
  if (!isOrder(meaning))
    throw new InputError(
      say`it ranks every bit channel: say which way with {constructionIs best-first} or {constructionIs worst-first}`,
    );
  return meaning === 'best-first' ? bestOf(order, options) : bestOf(order.reverse(), options).reverse();
}

/** The pairs of bit channels of which a set holds the worse and not the better, whatever the noise. */
function inversions(set: number[], n: number): number {
  const held = new Set(set);
  const steps = Array.from({ length: Math.log2(n) }, (_, level) => 2 ** level);
  return set.reduce((sum, bit) => sum + steps.filter((step) => !held.has(bit | step)).length, 0);
}

/** A mask in hexadecimal words. Which end of a word comes first shows in the set: the other makes no polar code. */
function setInWords(text: string, options: SetOptions): number[] | undefined {
  const { n, onNote } = options;
  const readings = masksInWords(text, n)
    .map(({ mask, order }) => ({ order, set: interpretList(mask, options) }))
    .map((reading) => ({ ...reading, faults: inversions(reading.set, n) }))
    .sort((a, b) => a.faults - b.faults);
  if (readings.length === 0) return undefined;
  const [best, other] = readings;
  if (String(best.set) !== String(other.set) && 4 * best.faults >= other.faults)
    throw new InputError(
      say`its words make no clear polar code from either end: check {constructionIs}, or give a list of indices`,
    );
  onNote?.(`read its words as a mask, ${best.order} bit first`);
  return best.set;
}

async function readListedSet(source: ByteSource, options: SetOptions): Promise<number[]> {
  const { n, meaning, onNote } = options;
  const remedy = say`choose one with {constructionRow}, which counts from 1`;
  const listOptions = { ...options, isScores: isScores(meaning), remedy };
  const list = await readList(source, listOptions, checkScore);
  const hasHeader = startsWithHeader(list, options);
  const values = list.values.slice(hasHeader ? 1 : 0);
  if (!isScores(meaning) && looksLikeScores(values, options)) {
    throw fileError(
      source.name,
      say`it seems to hold a score for each bit channel, not indices: use {constructionIs lower-better} (errors, Bhattacharyya parameters) or {constructionIs higher-better} (capacities, mean LLRs)`,
    );
  }
  // Read again, since only the reader knows the line of a value.
  if (!isScores(meaning) && values.some(checkIndex)) await readList(source, listOptions, checkIndex);
  if (hasHeader) onNote?.(HEADER_NOTE);
  // Python counts from 0, and an information set holds the last bit channel.
  const isFromZero = (hasHeader || list.isNumberedFromZero) && values.includes(n - 1) && Math.max(...values) < n;
  return blaming(source.name, () =>
    interpretList(values, { ...options, base: options.base ?? (isFromZero ? 0 : undefined) }),
  );
}

/**
 * The information set in a code file, a .pc order, a list of indices or scores, or a 0/1 mask. It comes in the order
 * of the file's indices; from scores, the best first.
 */
export async function readInformationSet(source: ByteSource, options: SetOptions): Promise<number[]> {
  const { name } = source;
  const { n, e = n, indexOrder, onNote } = options;
  checkLength(n);
  const text = (await detectFormat(source)) === 'text' ? await readDocument(source) : '';
  if (/^\s*\{(?!\s*\d)/.test(text)) {
    const code = parseCodeFile(text, name);
    if (code.n !== n) throw fileError(name, say`its N is ${code.n}, not ${n}: use {code} to take all of its settings`);
    return natural([...(code.messageOrder ?? code.informationSet)], n, options);
  }
  const isOrderFile = extensionOf(name) === 'pc' || /^\s*(\d+\s+)?(awgn|bec|bsc)\s/i.test(text.slice(0, 200));
  const set = isOrderFile
    ? blaming(name, () => bestOf(parseOrderFile(text), options))
    : (blaming(name, () => setInWords(text, options)) ?? (await readListedSet(source, options)));
  // Leaving bits out changes which sets are good.
  const suspicion = onNote && e >= n && suspectMisreading(set, n, indexOrder === 'bit-reversed');
  if (suspicion) onNote(say`warning: ${suspicion}`);
  return set;
}

/** The code bits that are not sent: their indices, or a mask if `e` shows what its ones are. */
export async function readUnsent(
  source: ByteSource,
  { n, e, base, onNote }: Pick<SetOptions, 'n' | 'e' | 'base' | 'onNote'>,
): Promise<number[]> {
  const { values } = await readList(source, { n, remedy: 'give one row or one column', onNote }, checkIndex);
  return blaming(source.name, () => {
    if (values.length !== n || values.some((value) => value > 1)) return fromZero(values, n, base);
    const marked = [0, 1].map((mark) => [...values.keys()].filter((bit) => values[bit] === mark));
    const fitting = marked.filter((bits) => bits.length === n - e!);
    if (fitting.length === 1) return fitting[0];
    throw new InputError(
      say`its mask may mark the bits sent or the others: give {e}, or a list of the indices not sent`,
    );
  });
}

/** For each time slot, the bit that it carries. A full permutation proves where it starts counting. */
export async function readPermutation(
  source: ByteSource,
  slots: number,
  onNote?: ListOptions['onNote'],
): Promise<number[]> {
  const list = await readList(source, { n: slots, remedy: 'give one row or one column', onNote }, checkIndex);
  const hasHeader = list.mayStartWithHeader && list.values.length === slots + 1;
  const values = list.values.slice(hasHeader ? 1 : 0);
  if (hasHeader) onNote?.(HEADER_NOTE);
  return blaming(source.name, () => {
    if (values.length !== slots)
      throw new InputError(say`it has ${values.length} entries, and a frame sends ${slots} bits: check {n} and {e}`);
    return fromZero(values, slots);
  });
}
