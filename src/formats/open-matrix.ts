// The one door to every format: it tells which it is, and returns the part of its numbers that is data.

import { InputError, say } from '../options/errors.js';
import { type ByteSource, extensionOf, MAX_DOCUMENT_BYTES, sliceOf, sourceOfBytes, textOf } from './byte-source.js';
import { dataColumns, dataRows } from './columns.js';
import { openMat } from './mat.js';
import { allValues, isPart, keepLines, type Matrix, type Reading, type ValueCheck } from './matrix.js';
import { NPY_MAGIC, openNpy, openNpz } from './numpy.js';
import { openHex, openPacked } from './packed.js';
import { openRaw, openRawFile, sampleTypeOfName, UNTYPED_EXTENSIONS } from './raw.js';
import { BIT_FORMATS, type ReadingOptions, wordTypeOf } from './settings.js';
import { openSigmf } from './sigmf.js';
import { openText } from './text/table.js';
import { asWords, checkOfWords } from './words.js';

const OPENERS = { text: openText, npy: openNpy, npz: openNpz, raw: openRawFile, mat: openMat, sigmf: openSigmf };
const TEXT_NAMES = ['csv', 'tsv', 'txt', 'text'];

export interface OpenedMatrix extends Matrix {
  format: keyof typeof OPENERS;
  /** Text is checked as it is opened, because only then are line numbers known. */
  isChecked: boolean;
}

const marksOf = async (source: ByteSource): Promise<string> => String.fromCharCode(...(await source.read(0, 128)));

const markedFormat = (marks: string): 'npy' | 'mat' | undefined =>
  marks.startsWith(NPY_MAGIC) ? 'npy' : /^MATLAB \d\.\d MAT-file/.test(marks) ? 'mat' : undefined;

/** A file's own marks decide first, then the flags, then its name. Unmarked binary data is never guessed at. */
export async function detectFormat(source: ByteSource, given: ReadingOptions = {}): Promise<OpenedMatrix['format']> {
  const { format, sampleType } = given;
  if (source.size === 0) throw new InputError('it is empty: give a file with at least one frame');
  const [marks, text] = [await marksOf(source), textOf(await source.read(0, 1024))];
  const [marked, isZip, claimed] = [
    markedFormat(marks),
    marks.startsWith('PK\x03\x04'),
    format ?? extensionOf(source.name),
  ];
  if (marked) return marked;
  if (claimed === 'npy' || (claimed === 'npz' && !isZip))
    throw new InputError(`it does not start as a .${claimed} file does: it is cut off, or needs saving again`);
  if (/^sigmf(-meta|-data)?$/.test(claimed)) return sampleType && claimed === 'sigmf-data' ? 'raw' : 'sigmf';
  if (claimed === 'raw' || (!format && sampleTypeOfName(source.name))) return 'raw';
  if (isZip) return 'npz';
  // eslint-disable-next-line no-control-regex -- control characters are what it looks for
  const isPrintable = !/[\x00-\x08\x0e-\x19\x1b-\x1f]/.test(text);
  if (claimed === 'mat' && !isPrintable) return 'mat';
  // 8-bit samples about mid-scale, and large 16-bit ones, may hold no control character. A table is mostly ASCII.
  const isAscii = text.replace(/[ -~\s]/g, '').length < text.length / 4;
  if (TEXT_NAMES.includes(claimed) && (isPrintable || isAscii)) return 'text';
  const isUntyped = UNTYPED_EXTENSIONS.includes(claimed);
  if (sampleType) {
    const isTable =
      /^(?=[^]*\d)(?=[^]*[\s,])[\w\s,;.'+-]+$/.test(marks) || (!isUntyped && isAscii && text.includes('\n'));
    return wordTypeOf(sampleType) && isPrintable && isTable ? 'text' : 'raw';
  }
  if (isPrintable && (!isUntyped || isAscii)) return 'text';
  if (isUntyped) return 'raw';
  throw new InputError(
    say`it is binary, and not .npy, .npz or .mat: give its {sampleType}, for little-endian float32 {format raw}, or for bits {format bytes} or packed; save text as UTF-8, or with a byte-order mark`,
  );
}

/** Undefined unless a flag, the file's name or a leading `0x` says that its bits are packed. */
async function openBits(source: ByteSource, reading: Reading): Promise<Matrix | undefined> {
  const [marks, extension] = [await marksOf(source), extensionOf(source.name)];
  const isHex = reading.content === 'bits' && (extension === 'hex' || /^\s*0x[\da-f]{2}/i.test(marks));
  const format = BIT_FORMATS.find((name) => name === (reading.format ?? (isHex && 'hex')));
  if (!format) return undefined;
  if (reading.content !== 'bits')
    throw new InputError(say`the format ${format} holds bits: give {input bits}, or for samples their {sampleType}`);
  if (format === 'hex') return openHex(source, reading);
  // The bytes may stand in an array or a table, as after numpy.packbits.
  const isArray = markedFormat(marks) ?? ['npz', ...TEXT_NAMES].includes(extension);
  if (format === 'bytes') return isArray ? undefined : openRaw(source, { part: 'u1' });
  if (!isArray) return openPacked(source, reading);
  const check: ValueCheck = (value) =>
    value === (value & 255) ? undefined : say`${value} is no byte: use 0 to 255, or drop {format}`;
  const { variable, column, notes } = reading;
  const table = await openMatrix(source, { content: 'indices', decimal: 'point', check, variable, column, notes });
  if (table.rows * table.columns > MAX_DOCUMENT_BYTES) throw new InputError('it holds over 64 Mi bytes: save them raw');
  return openPacked(sourceOfBytes(new Uint8Array(await allValues(table, check)), source.name), reading);
}

async function openNumbers(source: ByteSource, format: OpenedMatrix['format'], reading: Reading): Promise<Matrix> {
  const { sampleType } = reading;
  const words = wordTypeOf(sampleType);
  if (sampleType && format !== 'raw' && (!words || format === 'sigmf'))
    throw new InputError(say`{sampleType ${sampleType}} is for raw files, and this one is ${format}: drop it`);
  const check: ValueCheck = words ? checkOfWords(words) : isPart(reading) ? () => undefined : reading.check;
  const stored = await OPENERS[format](source, { ...reading, check });
  // The columns of text have been chosen already, since the others may hold anything.
  const data = await dataRows(format === 'text' ? stored : await dataColumns(stored, reading), reading);
  return words && !(format === 'raw' && [8, 16, 32].includes(words.bits)) ? asWords(data, words) : data;
}

/** The rows or columns that `skip` and `count` ask for. */
function partOf(matrix: Matrix, { skip = 0, count, width = 1, complex }: Reading): Matrix {
  const { rows, columns } = matrix;
  const parts = complex === 'expected' && !matrix.complex ? 2 : 1;
  const way = columns === 1 || (rows > 1 && [parts, parts * width].includes(columns)) ? 'rows' : 'columns';
  const perLine = (way === 'rows' ? columns : rows) / parts;
  const first = skip / perLine;
  const length = count === undefined ? matrix[way] - first : (count * width) / perLine;
  if (!Number.isInteger(first))
    throw new InputError(say`its ${way} hold ${perLine} values each: give {skip} a multiple of that`);
  if (!Number.isInteger(length))
    throw new InputError(`it has ${rows} rows of ${columns} values, which are no frames of ${width}: check the code`);
  const [held, wanted] = [matrix[way] * perLine, skip + (count ?? 1) * width];
  if (length <= 0 || first + length > matrix[way])
    throw new InputError(say`it has ${held} values, and ${wanted} are asked for: lower {skip} or {count}`);
  return keepLines(matrix, way, [[first, first + length]]);
}

/** Call it within `inFile`. */
export async function openMatrix(file: ByteSource, reading: Reading): Promise<OpenedMatrix> {
  const { skipBytes = 0, sampleType } = reading;
  if (skipBytes > 0 && skipBytes >= file.size)
    throw new InputError(say`it has only ${file.size} bytes: lower {skipBytes}`);
  const source = sliceOf(file, skipBytes);
  const bits = await openBits(source, reading);
  const format = bits ? 'raw' : await detectFormat(source, reading);
  const matrix = bits ?? (await openNumbers(source, format, reading));
  if (matrix.complex && !reading.complex)
    throw new InputError('it holds complex numbers, and real ones are needed here: save real ones');
  if (isPart(reading)) return { ...partOf(matrix, reading), format, isChecked: false };
  return { ...matrix, format, isChecked: format === 'text' && !sampleType };
}
