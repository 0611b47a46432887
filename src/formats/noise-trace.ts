import { checkTraceLength, readingProblem, type TraceUnit } from '../link/trace.js';
import { say, type Note } from '../options/errors.js';
import { blaming, fileError, quoted, withNotes, type ByteSource } from './byte-source.js';
import { openMatrix, type MatrixOptions, type OpenedMatrix } from './open-matrix.js';

type Trace = { readings: Float32Array; notes: Note[] };

const isSeries = ({ rows, columns }: Pick<OpenedMatrix, 'rows' | 'columns'>): boolean => rows === 1 || columns === 1;

/** One row or column of noise powers, from a file of any format. */
export async function readTrace(
  source: ByteSource,
  unit?: TraceUnit,
  options: Omit<MatrixOptions, 'content'> = {},
): Promise<Trace> {
  const check = (value: number): Note | undefined => readingProblem(value, unit ?? 'linear');
  const matrix = await openMatrix(source, { ...options, content: 'reals', fits: isSeries, isSmooth: true }, check);
  return withNotes(matrix.notes, () => {
    checkUnit(matrix, source.name, unit);
    return readingsOf(matrix, source, check);
  });
}

/** Decibels above 0 would pass for linear powers, and the reverse. */
function checkUnit({ names, unit: stated }: OpenedMatrix, name: string, unit?: TraceUnit): void {
  const said = stated ?? (names?.length === 1 ? /(?<![a-z])(dBm?|[munp]?W)(?![a-z])/i.exec(names[0])?.[1] : undefined);
  // A flag may overrule a header, which could be stale, but not each value's own unit.
  if (!said || (unit && !stated) || /^db/i.test(said) === ((unit ?? 'linear') !== 'linear')) return;
  throw fileError(name, say`its values are in ${said}: give {traceUnit ${/^db/i.test(said) ? 'db' : 'linear'}}`);
}

async function readingsOf(
  matrix: OpenedMatrix,
  source: ByteSource,
  check: (value: number) => Note | undefined,
): Promise<Trace> {
  const { rows, columns, names, notes } = matrix;
  if (!isSeries(matrix)) {
    const which = names ? `one of ${names.slice(0, 12).map(quoted).join(', ')}` : 'a column';
    throw fileError(
      source.name,
      say`it has ${rows} rows of ${columns} values, and a trace is one series: pick ${which} with {column}, or save it alone`,
    );
  }
  blaming(source.name, () => checkTraceLength(rows * columns));
  const readings = new Float32Array(rows * columns);
  let filled = 0;
  for await (const values of matrix.values()) {
    const bad = values.findIndex((value: number) => check(value) !== undefined);
    if (bad >= 0) throw fileError(source.name, say`reading ${filled + bad + 1}: ${check(values[bad])!}`);
    readings.set(values, filled);
    filled += values.length;
  }
  return { readings, notes };
}
