import { say, type Note } from '../options/errors.js';
import { namedAxes, stepsEvenly, titleOf, unnamedAxes, type Line } from './axes.js';
import { fileError, quoted } from './byte-source.js';
import { parseCell, parseComplexCell, unitOf, withoutUnit } from './text-cells.js';
import { isNumber, type Dialect, type TextOptions } from './text-dialect.js';
import { parseWord } from './words.js';

/** Which columns of a text table hold its values. */
export interface Columns {
  /** The only columns to read, in this order. Otherwise all are read that are not skipped. */
  chosen?: number[];
  skipped: Set<number>;
  /** Whether the columns are a real and an imaginary part. */
  arePair: boolean;
  notes: Note[];
}

const IN_PHASE = /^(.*[_ .]|y|h|rx)?(i|re|real)( ?[([].*)?$|^(re|real)[_ .]/i;
const QUADRATURE = /^(.*[_ .]|y|h|rx)?(q|im|imag|imaginary)( ?[([].*)?$|^(im|imag)[_ .]/i;
const PHASE = /^(.*[_ .])?(phase|angle|arg)(?![a-z])/i;
/** Labels stand at the edges of a wide table. */
const EDGE_COLUMNS = 32;

function chooseColumns({ names, firstRows }: Dialect, name: string, column: string, setting: string): number[] {
  const count = Math.max(names?.length ?? 0, firstRows[0].length);
  const find = (wanted: string): number => {
    const exact = names?.indexOf(wanted) ?? -1;
    const index =
      exact >= 0 ? exact : (names?.findIndex((given) => given.toLowerCase() === wanted.toLowerCase()) ?? -1);
    if (index >= 0 && names!.lastIndexOf(names![index]) === index) return index;
    if (index < 0 && /^\d+$/.test(wanted) && Number(wanted) >= 1 && Number(wanted) <= count) return Number(wanted) - 1;
    const named = names ? `one of ${names.filter(Boolean).slice(0, 12).map(quoted).join(', ')}, or ` : '';
    const problem = `it has ${index < 0 ? 'no' : 'more than one'} column ${quoted(wanted)}`;
    throw fileError(name, say`${problem}: give {${setting}} ${named}a number from 1 to ${count}`);
  };
  return names?.includes(column) ? [find(column)] : column.split(',').map((wanted) => find(wanted.trim()));
}

/** A number in a form that is not read, or an operator between two. Dates and times of day are labels. */
const isMangled = (cell: string): boolean =>
  /^[-+*]$|^[-+−(<>~≈]*([ij][*(]+)?[-+]?\.?\d/.test(cell) &&
  !/^\d+[-:/]\w|^\d+\.\d+\.\d|^\d+ \p{L}{3,}|[\]:]$/u.test(cell);

function holdsText(cells: string[], isExpected: boolean): boolean {
  const filled = cells.filter(Boolean);
  // Error marks and misspelt numbers are damage, not notes.
  const words = filled.filter((cell) => !isNumber(cell) && !isMangled(cell) && !/^(#|NA$)/.test(cell));
  return filled.length === 0 ? isExpected : 2 * words.length > filled.length && (isExpected || cells.length > 1);
}

/** The two columns that the header calls I and Q, if it has just one of each. */
function pairAmong(indices: number[], { names, complex }: Dialect, { content }: TextOptions): number[][] {
  return [IN_PHASE, QUADRATURE].map((part) =>
    content === 'reals' && !complex ? indices.filter((index) => part.test(names?.[index] ?? '')) : [],
  );
}

const isOnePair = (parts: number[][]): boolean => parts.every((indices) => indices.length === 1);

/** The columns asked for, or else all that hold neither labels, text, times nor indices. */
export async function findColumns(
  dialect: Dialect,
  name: string,
  options: TextOptions,
  countRows: () => Promise<number>,
): Promise<Columns> {
  const { content, column, width, fits = () => true, columnSetting = 'column' } = options;
  const { names, firstRows, radix, complex } = dialect;
  const skipped = new Set<number>();
  const notes: Note[] = [];
  if (column !== undefined && column !== 'all') {
    const given = chooseColumns(dialect, name, column, columnSetting);
    const pair = pairAmong(given, dialect, options);
    const arePair = given.length === 2 && isOnePair(pair);
    return { chosen: arePair ? pair.flat() : given, skipped, arePair, notes };
  }
  if (names?.[0] === '') {
    skipped.add(0);
    notes.push('skipped the unnamed first column');
  }
  if (content === 'indices' && !names) return { skipped, arePair: false, notes };

  const longest = firstRows.reduce((most, cells) => Math.max(most, cells.length), 0);
  // A last column of notes may be empty in all the first rows.
  const count = names?.length === longest + 1 && !isNumber(names[longest]) ? longest + 1 : longest;
  const kept = (): number[] => Array.from({ length: count }, (_, i) => i).filter((index) => !skipped.has(index));
  const cellsOf = (index: number): string[] => firstRows.map((cells) => cells[index] ?? '');
  const valueOf = (cell: string): number => {
    const [real, imaginary] = parseComplexCell(cell) ?? [parseCell(withoutUnit(cell)) ?? NaN, 0];
    return imaginary === 0 ? real : NaN;
  };
  const edges = (): Line[] =>
    kept()
      .filter((index) => index < EDGE_COLUMNS || index >= count - EDGE_COLUMNS)
      .map((index) => ({ index, name: names?.[index], values: cellsOf(index).map(valueOf) }));
  const skip = (lines: Line[], what: string): void => {
    for (const line of lines) {
      skipped.add(line.index);
      notes.push(`skipped column ${titleOf(line)}, which holds ${what}`);
    }
  };
  const listed = (indices: number[]): string =>
    indices.map((index) => titleOf({ index, name: names?.[index], values: [] })).join(', ');

  // In one row with no header, only the frame's length tells a label from a mistake.
  const isLabel = (index: number): boolean => count - 1 === width && (index === 0 || index === width);
  const texts = edges().filter(
    ({ index }) =>
      holdsText(cellsOf(index), Boolean(names?.[index]) || isLabel(index)) &&
      !QUADRATURE.test(names?.[index] ?? '') &&
      !(radix && parseWord(cellsOf(index)[0], radix) !== undefined),
  );
  for (const { index } of texts) {
    const units = new Set(cellsOf(index).map((cell) => unitOf(`1${cell}`)));
    if (units.size > 1 && !units.has(undefined))
      throw fileError(
        name,
        `column ${index + 1} gives several units (${[...units].join(', ')}): convert the values to one`,
      );
  }
  if (texts.length < kept().length) skip(texts, 'text');
  if (column === 'all' || content === 'indices') return { skipped, arePair: false, notes };

  const isInSeconds = ({ index }: Line): boolean => /^.?s$/.test(unitOf(cellsOf(index)[0]) ?? '');
  skip(edges().filter(isInSeconds), 'times');
  skip(namedAxes(edges()), 'times or indices');
  const [only, second] = edges();
  if (
    !only ||
    (!second &&
      !only.name &&
      texts.some(({ index }) => index > only.index && /\d/.test(cellsOf(index)[0])) &&
      stepsEvenly(only.values))
  ) {
    const all = listed([...Array(Math.min(count, 12)).keys()]);
    throw fileError(
      name,
      say`of its columns (${all}), only times or indices are numbers: correct the data's, or pick one with {${columnSetting}}`,
    );
  }

  const pair = pairAmong(kept(), dialect, options);
  if (isOnePair(pair)) {
    const chosen = pair.flat();
    return { chosen, skipped, arePair: true, notes: [...notes, `read the columns ${listed(chosen)} as I and Q`] };
  }

  // A run of bits is one cell.
  const sizeOf = (index: number): number =>
    content === 'bits' && /^[01?]+$/.test(firstRows[0][index]) ? firstRows[0][index].length : 1;
  const columns = kept().reduce((sum, index) => sum + sizeOf(index), 0);
  const mayStartWithHeader = !names && firstRows[0].every((cell, i) => cell === String(i));
  const fitsWithout = async (fewer: number): Promise<boolean> => {
    const rows = await countRows();
    return [rows, ...(mayStartWithHeader ? [rows - 1] : [])].some((rows) =>
      fits({ rows, columns: columns - fewer, complex }),
    );
  };
  const unnamed = await unnamedAxes(edges(), 'columns', fitsWithout, name, options);
  for (const { index } of unnamed.axes) skipped.add(index);
  notes.push(...unnamed.notes);

  const rest = kept();
  const isNarrow = rest.length > 1 && rest.length <= 8 && rest.length !== width;
  if (isNarrow && pair.every((indices) => indices.length > 1) && rest.length !== 2 * (width ?? 0))
    throw fileError(name, say`it has several pairs of I and Q: pick two of ${listed(rest)} with {${columnSetting}}`);
  if (isNarrow && rest.some((index) => PHASE.test(names?.[index] ?? '')))
    throw fileError(
      name,
      say`its columns ${listed(rest)} hold a phase, not I and Q: save real and imaginary parts, or pick one with {${columnSetting}}`,
    );
  if (names && isNarrow) notes.push(say`read the columns ${listed(rest)}; {${columnSetting}} picks among them`);
  return { skipped, arePair: false, notes };
}
