import { isAxis } from './axes.js';
import { fileError, quoted } from './byte-source.js';
import { parseCell } from './text-cells.js';
import { isNumber, type Dialect, type TextOptions } from './text-dialect.js';

/** Which columns of a text table hold its values. */
export interface Columns {
  /** The only columns to read, in this order. Otherwise all are read that are not skipped. */
  chosen?: number[];
  skipped: Set<number>;
  /** Whether the columns are a real and an imaginary part. */
  arePair: boolean;
  notes: string[];
}

const AXIS_NAME =
  /^(t|n|#|no|id|idx|index|time.*|seconds?|secs?|frame.*|sample.*|symbol|slot|row|unnamed.*)( ?[([].*)?$/i;
const IN_PHASE = /^(.*[_ .]|y|h|rx)?(i|re|real)$/i;
const QUADRATURE = /^(.*[_ .]|y|h|rx)?(q|im|imag|imaginary)$/i;
/** Labels stand at the edges of a wide table. */
const EDGE_COLUMNS = 32;

function chooseColumns({ names, firstRows }: Dialect, name: string, column: string): number[] {
  const count = Math.max(names?.length ?? 0, firstRows[0].length);
  const find = (wanted: string): number => {
    const exact = names?.indexOf(wanted) ?? -1;
    const index =
      exact >= 0 ? exact : (names?.findIndex((given) => given.toLowerCase() === wanted.toLowerCase()) ?? -1);
    if (index >= 0 && names!.lastIndexOf(names![index]) === index) return index;
    if (index < 0 && /^\d+$/.test(wanted) && Number(wanted) >= 1 && Number(wanted) <= count) return Number(wanted) - 1;
    const named = names ? `one of ${names.filter(Boolean).slice(0, 12).map(quoted).join(', ')}, or ` : '';
    const problem = `it has ${index < 0 ? 'no' : 'more than one'} column ${quoted(wanted)}`;
    throw fileError(name, `${problem}: give --column ${named}a number from 1 to ${count}`);
  };
  return names?.includes(column) ? [find(column)] : column.split(',').map((wanted) => find(wanted.trim()));
}

function holdsText(cells: string[], isExpected: boolean): boolean {
  const filled = cells.filter(Boolean);
  // Error marks and misspelt numbers are damage, not notes.
  const words = filled.filter((cell) => !isNumber(cell) && !/^(#|NA$)/.test(cell));
  return filled.length === 0 ? isExpected : 2 * words.length > filled.length && (isExpected || cells.length > 1);
}

function holdsAxis(cells: string[], isExpected: boolean): boolean {
  const values = cells.map((cell) => parseCell(cell) ?? NaN);
  return isAxis(values) || (isExpected && values.every((value, i) => i === 0 || value > values[i - 1]));
}

/** The columns asked for, or else all that hold neither labels, text, times nor indices. */
export function findColumns(dialect: Dialect, name: string, options: TextOptions): Columns {
  const { content, column, width, columnFlag = '--column' } = options;
  const { names, firstRows } = dialect;
  const mayPair = content === 'reals' && !dialect.complex;
  const named = (indices: number[], pattern: RegExp): number[] =>
    mayPair ? indices.filter((index) => pattern.test(names?.[index] ?? '')) : [];
  if (column !== undefined) {
    const given = chooseColumns(dialect, name, column);
    const pair = [...named(given, IN_PHASE), ...named(given, QUADRATURE)];
    const arePair = given.length === 2 && pair.length === 2 && named(given, IN_PHASE).length === 1;
    return { chosen: arePair ? pair : given, skipped: new Set(), arePair, notes: [] };
  }
  const skipped = new Set<number>();
  const notes: string[] = [];
  const skip = (index: number, what: string): void => {
    skipped.add(index);
    notes.push(`skipped column ${names?.[index] ? quoted(names[index]) : index + 1}, which holds ${what}`);
  };
  if (names?.[0] === '') {
    skipped.add(0);
    notes.push('skipped the unnamed first column');
  }
  if (content === 'indices') return { skipped, arePair: false, notes };

  const longest = firstRows.reduce((most, cells) => Math.max(most, cells.length), 0);
  // A last column of notes may be empty in all the first rows.
  const count = names?.length === longest + 1 && !isNumber(names[longest]) ? longest + 1 : longest;
  const kept = (): number[] => Array.from({ length: count }, (_, i) => i).filter((index) => !skipped.has(index));
  const edges = (): number[] => kept().filter((index) => index < EDGE_COLUMNS || index >= count - EDGE_COLUMNS);
  const cellsOf = (index: number): string[] => firstRows.map((cells) => cells[index] ?? '');
  // In one row with no header, only the frame's length tells a label from a mistake.
  const hasOneSpare = count - 1 === width;
  const texts = edges().filter((index) =>
    holdsText(cellsOf(index), Boolean(names?.[index]) || (hasOneSpare && (index === 0 || index === width))),
  );
  if (texts.length < kept().length) for (const index of texts) skip(index, 'text');

  const spare = kept().length - (width ?? 0);
  const axes = edges().filter((index) => {
    const isCounter = spare === 1 && index === 0 && /^[01]$/.test(firstRows[0][0]) && firstRows.length > 1;
    const isNamed = AXIS_NAME.test(names?.[index] ?? '') && (firstRows.length >= 8 || (index < spare && spare <= 2));
    // A few values of a wide table may step evenly by chance.
    const isLongEnough = firstRows.length >= 8 || (index < spare && spare <= 2) || count <= 3;
    return (isCounter || isNamed || isLongEnough) && holdsAxis(cellsOf(index), isCounter || isNamed);
  });
  const areNeeded = spare === 0 && !axes.some((index) => AXIS_NAME.test(names?.[index] ?? ''));
  if (axes.length < edges().length && !areNeeded) for (const index of axes) skip(index, 'times or indices');

  const rest = kept();
  const [inPhase, quadrature] = [named(rest, IN_PHASE), named(rest, QUADRATURE)];
  const listed = (indices: number[]): string => indices.map((index) => quoted(names?.[index] ?? '')).join(', ');
  if (inPhase.length === 1 && quadrature.length === 1) {
    const chosen = [...inPhase, ...quadrature];
    return { chosen, skipped, arePair: true, notes: [...notes, `read the columns ${listed(chosen)} as I and Q`] };
  }
  const isNarrow = rest.length > 1 && rest.length <= 8 && rest.length !== width;
  if (isNarrow && inPhase.length > 1 && quadrature.length > 1 && rest.length !== 2 * (width ?? 0))
    throw fileError(name, `it has several pairs of I and Q: pick two of ${listed(rest)} with ${columnFlag}`);
  if (names && isNarrow) notes.push(`read the columns ${listed(rest)}; ${columnFlag} picks among them`);
  return { skipped, arePair: false, notes };
}
