import { checkTraceLength, readingProblem, type TraceUnit } from '../channel/trace.js';
import { blaming, fileError, type ByteSource } from './byte-source.js';
import { openMatrix, type MatrixOptions } from './open-matrix.js';

/** One row or column of noise powers, from a file of any format. */
export async function readTrace(
  source: ByteSource,
  unit: TraceUnit = 'linear',
  options: Omit<MatrixOptions, 'content'> = {},
): Promise<{ readings: Float32Array; notes: string[] }> {
  const check = (value: number): string | undefined => readingProblem(value, unit);
  const matrix = await openMatrix(source, { ...options, content: 'reals' }, check);
  const { rows, columns, notes } = matrix;
  if (rows > 1 && columns > 1) {
    throw fileError(
      source.name,
      `it has ${rows} rows of ${columns} values, and a trace is one series: pick a column with --column, or save it alone`,
    );
  }
  blaming(source.name, () => checkTraceLength(rows * columns));
  const readings = new Float32Array(rows * columns);
  let filled = 0;
  for await (const values of matrix.values()) {
    const bad = values.findIndex((value: number) => check(value) !== undefined);
    if (bad >= 0) throw fileError(source.name, `reading ${filled + bad + 1}: ${check(values[bad])}`);
    readings.set(values, filled);
    filled += values.length;
  }
  return { readings, notes };
}
