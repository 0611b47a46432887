import { InputError, type Note, say } from '../options/errors.js';
import { quoted } from './byte-source.js';
import { mapValues, type Matrix, type ValueCheck } from './matrix.js';
import type { WordType } from './settings.js';

// Whole numbers as converters and HDL test benches write them: two's complement words, and counts about mid-scale.
// Reading one as the other flips every sign, and a negated codeword passes every check but a CRC.

const PREFIXES = { 2: /^(0b|\d*'s?b)/i, 16: /^(0x|\d*'s?h)/i };
const DIGITS = { 2: /^[01]+$/, 16: /^[\da-f]+$/i };

export function parseWord(cell: string, radix: 2 | 16): number | undefined {
  const digits = cell.replace(PREFIXES[radix], '').replaceAll('_', '');
  return DIGITS[radix].test(digits) ? parseInt(digits, radix) : undefined;
}

/** The radix that a file's last cells show, and the bits of their longest word. Undefined for ordinary numbers. */
export function wordsIn(cells: string[], type?: WordType): { radix: 2 | 16; bits: number } | undefined {
  const hasOneLength = cells.every((cell) => cell.length === cells[0].length);
  const isPadded = hasOneLength && cells.some((cell) => /^0./.test(cell));
  for (const radix of [2, 16] as const) {
    if (cells.length === 0 || cells.some((cell) => parseWord(cell, radix) === undefined)) continue;
    const digits = Math.max(...cells.map((cell) => cell.replace(PREFIXES[radix], '').replaceAll('_', '').length));
    const isShown =
      cells.some((cell) => PREFIXES[radix].test(cell) && !(radix === 2 && cell.length < 4)) ||
      (radix === 2
        ? (isPadded && digits > 2) ||
          (digits > 3 && cells.length >= 16 && new Set(cells).size > 2) ||
          digits === type?.bits
        : cells.some((cell) => /[a-df]|^e|e$/i.test(cell)) && cells.some((cell) => /\d/.test(cell) || type));
    if (isShown) return { radix, bits: radix === 2 ? digits : 4 * digits };
  }
  return undefined;
}

export function askForWordType(what: Note, bits: number): Error {
  return new InputError(
    say`${what}: give {sampleType i${bits}} if they are two's complement words of ${bits} bits, or {sampleType u${bits}} if they are counts with ${2 ** (bits - 1)} for 0`,
  );
}

export function checkOfWords({ bits, isSigned }: WordType): ValueCheck {
  const [least, end] = [isSigned ? -(2 ** (bits - 1)) : 0, 2 ** bits];
  return (value) =>
    Number.isInteger(value) && value >= least && value < end
      ? undefined
      : say`${quoted(String(value))} is no word of ${bits} bits: check {sampleType} and {radix}`;
}

/** The values of words. Signed ones may have been written with a sign, or without. */
export function asWords(matrix: Matrix, type: WordType): Matrix {
  const { bits, isSigned } = type;
  const [check, range] = [checkOfWords(type), 2 ** bits];
  const valueOf = (word: number): number => {
    const problem = check(word);
    if (problem) throw new InputError(problem);
    return isSigned && 2 * word >= range ? word - range : word;
  };
  return { ...mapValues(matrix, valueOf), unsignedBits: isSigned ? undefined : bits };
}

/** Whether the counts at `edges` are far more common than their neighbours, as where a signal is clipped. */
function arePiled(values: Float64Array, edges: number[], reach: number): boolean {
  const at = values.filter((value) => edges.includes(value)).length;
  const near = values.filter((value) => edges.some((edge) => Math.abs(value - edge) <= reach)).length - at;
  return at > values.length / 50 + 2 && at * reach > 4 * near;
}

/** The value that stands for 0: mid-scale for a converter's unsigned counts, and otherwise 0. */
export function zeroOf({ unsignedBits, complex }: Matrix, values: Float64Array): number {
  if (values.every((value) => value === 0 || value === 1)) return 0;
  // 8-bit radios, such as the RTL-SDR, have their zero between two counts.
  if (unsignedBits) return 2 ** (unsignedBits - 1) - (complex && unsignedBits === 8 ? 0.5 : 0);
  if (!values.every((value) => value >= 0 && Number.isInteger(value))) return 0;
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const deviation = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
  const middle = 2 ** Math.round(Math.log2(mean));
  const isCentred = Math.abs(mean - middle) <= deviation * (0.03 + 3 / Math.sqrt(values.length));
  if (!(middle >= 128 && isCentred && values.every((value) => value < 2 * middle))) return 0;
  // Counts gather about the middle and are clipped at the ends. Two's complement words do the reverse.
  const distance = values.reduce((sum, value) => sum + Math.abs(value - middle), 0) / values.length;
  const sorted = values.toSorted();
  const inner = [sorted.findLast((value) => value < middle)!, sorted.find((value) => value >= middle)!];
  const reach = middle / 16;
  const isClippedWithin = arePiled(values, inner, Math.min(reach, Math.ceil(distance / 8)));
  if (
    (distance < 0.45 * middle && !isClippedWithin) ||
    (distance < 0.8 * middle && arePiled(values, [0, 2 * middle - 1], reach))
  )
    return middle;
  throw askForWordType(`its values are whole numbers from 0 to ${sorted.at(-1)}`, Math.log2(middle) + 1);
}
