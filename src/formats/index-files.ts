import { complement, reverseBits } from '../code/bits.js';
import { polarizationWeight, suspectMisreading } from '../code/constructions.js';
import { checkLength, type Pattern } from '../code/pattern.js';
import { usableOrder } from '../design/design-code.js';
import { refuseUnfitCut } from '../design/fit.js';
import { InputError, type Note, say } from '../options/errors.js';
import { type ByteSource, extensionOf, inFile, quoted, readDocument, splitLines } from './byte-source.js';
import { parseCodeFile } from './documents/saved.js';
import { checkIndex, fromZero, hasRepeats, HEADER_NOTE, type List, type ListReading, readList } from './index-lists.js';
import type { ValueCheck } from './matrix.js';
import { detectFormat } from './open-matrix.js';
import { INDEX_ORDERS, SET_MEANINGS } from './settings.js';

// Information sets, in the forms of other tools. What a file means is either proved by its content or asked for.

type SetMeaning = (typeof SET_MEANINGS)[number];

interface SetOptions extends Pattern, Pick<ListReading, 'row' | 'variable'> {
  onNote?(note: Note): void;
  /** The sender's code is what it is: it is neither refused nor warned of. */
  isSendersCode?: boolean;
  /** A precoder is made for sets that are poor without it, so they are not taken for misread. */
  hasPrecoder?: boolean;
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

/** AFF3CT's .pc: N, a channel's name, a noise figure or *, then the bit channels from the most reliable down. */
export function parseOrderFile(text: string): number[] {
  const lines = splitLines(text).map((line) => line.trim());
  const [length = '', channel = '', noise = '', ...rest] = lines.filter((line) => line && !line.startsWith('#'));
  if (!/^\d+$/.test(length)) throw new InputError(`line 1 must be N, and is ${quoted(length)}: restore the .pc header`);
  if (!/^[a-z]/i.test(channel) || !/^\S+$/.test(noise))
    throw new InputError('lines 2 and 3 must be a channel, such as awgn, and a noise or *: restore the .pc header');
  const cells = rest.join(' ').match(/\S+/g) ?? [];
  const bad = cells.findIndex((cell) => !/^\d+$/.test(cell));
  if (bad >= 0)
    throw new InputError(`entry ${bad + 1}: ${quoted(cells[bad])} is out of range: use whole numbers from 0`);
  if (cells.length === Number(length)) return fromZero(cells.map(Number), cells.length, 0);
  throw new InputError(`line 1 says N = ${length}, and ${cells.length} indices follow: the file is cut off or damaged`);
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
    const cause = `its ${marked.length} ${what} may be the information bits or the frozen ones`;
    throw new InputError(say`${cause}: say which with {constructionIs information} or {constructionIs frozen}`);
  }
  const wanted =
    bitChannels === undefined ? `an order of all ${n}` : `${bitChannels}, or ${n - bitChannels} frozen ones`;
  const cause = `it has ${marked.length} ${what}, and the code needs ${wanted}`;
  throw new InputError(say`${cause}: check N, K, the CRC and {constructionIs}`);
}

/** Indices into `length` bit channels, in natural order. */
function natural(indices: number[], length: number, { indexOrder }: SetOptions): number[] {
  if (indexOrder !== 'bit-reversed') return indices;
  if (isPowerOfTwo(length)) return indices.map((index) => reverseBits(index, length));
  throw new InputError(`its ${length} indices cannot be bit-reversed: give an order whose length is a power of two`);
}

/** The best bit channels of an order, the best first. */
function bestOf(order: number[], options: SetOptions): number[] {
  const [{ n, bitChannels = options.defaultBitChannels, indexOrder }, { length }] = [options, order];
  const ranked = natural(order, length, options);
  const best = usableOrder(ranked, options).slice(0, bitChannels);
  if (options.isSendersCode || length <= n) return best;
  // A misread order is poor at its own length too.
  const isReversed = indexOrder === 'bit-reversed';
  const misreading = isPowerOfTwo(length)
    ? suspectMisreading(ranked.slice(0, length / 2), length, isReversed)
    : undefined;
  refuseUnfitCut(best, options, length, misreading);
  return best;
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

function interpretList(list: number[], options: SetOptions): number[] {
  const { n, meaning, base, bitChannels = options.defaultBitChannels } = options;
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
  const body = text.replace(/\/\*[^]*?\*\/|(\/\/|#|%).*/g, '').replace(/^[^]*[={]|\}[^]*$/g, '');
  const digits = (body.match(/[^\s,;[\]]+/g) ?? []).map((cell) => /^(?:0x)?([\da-f]+)[ul]*$/i.exec(cell)?.[1]);
  const size = options.n / digits.length;
  if (!/0x|[a-f]{2}/i.test(body) || size % 8 !== 0 || digits.some((word) => !word || word.length > size / 4)) return;
  const words = digits.map((word) => [...BigInt(`0x${word}`).toString(2).padStart(size, '0')].map(Number));
  const [best, other] = Object.entries({ lowest: words.flatMap((bits) => bits.toReversed()), highest: words.flat() })
    .map(([order, mask]) => ({ order, set: interpretList(mask, options) }))
    .map((reading) => ({ ...reading, faults: inversions(reading.set, options.n) }))
    .sort((a, b) => a.faults - b.faults);
  if (String(best.set) !== String(other.set) && 4 * best.faults >= other.faults)
    throw new InputError(
      say`its words make no clear polar code from either end: check {constructionIs}, or give indices`,
    );
  options.onNote?.(`read its words as a mask, ${best.order} bit first`);
  return best.set;
}

async function readListedSet(source: ByteSource, options: SetOptions, notes: Note[]): Promise<number[]> {
  const { n, meaning } = options;
  const remedy = say`choose one with {constructionRow}, which counts from 1`;
  const read = (check: ValueCheck): Promise<List> =>
    readList(source, { ...options, isScores: isScores(meaning), remedy, check, notes });
  const list = await read((value) => (Number.isNaN(value) ? 'NaN is no index and no score: correct it' : undefined));
  const hasHeader = startsWithHeader(list, options);
  const values = list.values.slice(hasHeader ? 1 : 0);
  if (hasHeader) notes.push(HEADER_NOTE);
  if (isScores(meaning)) return interpretScores(values, options);
  // N numbers that are far from being a mask or an order. One slip in an order is better named as such.
  const indices = new Set(values.filter((value) => !checkIndex(value) && value <= n));
  if (values.length === n && !isMask(values, options) && indices.size < n - 1)
    throw new InputError(
      say`it seems to hold a score for each bit channel, not indices: use {constructionIs lower-better} (errors, Bhattacharyya parameters) or {constructionIs higher-better} (capacities, mean LLRs)`,
    );
  // Read again, since only the reader knows the line of a value.
  if (values.some(checkIndex)) await read(checkIndex);
  // Python counts from 0, and an information set holds the last bit channel.
  const isFromZero = (hasHeader || list.isNumberedFromZero) && values.reduce((a, b) => Math.max(a, b)) === n - 1;
  return interpretList(values, { ...options, base: options.base ?? (isFromZero ? 0 : undefined) });
}

/**
 * The information set in a code file, a .pc order, a list of indices or scores, or a 0/1 mask. It comes in the order
 * of the file's indices; from scores, the best first.
 */
export async function readInformationSet(source: ByteSource, given: SetOptions): Promise<number[]> {
  const { n, e = n, indexOrder, onNote, isSendersCode, hasPrecoder } = given;
  checkLength(n);
  async function read(notes: Note[]): Promise<number[]> {
    const options = { ...given, onNote: (note: Note) => notes.push(note) };
    const text = (await detectFormat(source)) === 'text' ? await readDocument(source) : '';
    if (/^\s*\{(?!\s*\d)/.test(text)) {
      const code = parseCodeFile(text, source.name);
      if (code.n === n) return natural([...(code.messageOrder ?? code.informationSet)], n, options);
      throw new InputError(say`its N is ${code.n}, not ${n}: use {code} to take all of its settings`);
    }
    const isOrderFile = extensionOf(source.name) === 'pc' || /^\s*(\d+\s+)?(awgn|bec|bsc)\s/i.test(text.slice(0, 200));
    const set = isOrderFile
      ? bestOf(parseOrderFile(text), options)
      : (setInWords(text, options) ?? (await readListedSet(source, options, notes)));
    // Leaving bits out changes which sets are good.
    const suspicion =
      onNote && !isSendersCode && !hasPrecoder && e >= n && suspectMisreading(set, n, indexOrder === 'bit-reversed');
    if (suspicion) notes.push(say`warning: ${suspicion}`);
    return set;
  }
  return inFile(source, read, onNote);
}
