import { checkTraceLength, readingProblem, type TraceUnit } from '../link/trace.js';
import { InputError, type Note, say } from '../options/errors.js';
import { type ByteSource, inFile, quoted } from './byte-source.js';
import { allValues, isSeries, type ValueCheck } from './matrix.js';
import { openMatrix } from './open-matrix.js';
import type { ReadingOptions } from './settings.js';

/** One row or column of noise powers, from a file of any format. */
export function readTrace(
  source: ByteSource,
  unit?: TraceUnit,
  options: ReadingOptions = {},
): Promise<{ readings: Float32Array; notes: Note[] }> {
  return inFile(source, async (notes) => {
    const check: ValueCheck = (value) => readingProblem(value, unit ?? 'linear');
    const matrix = await openMatrix(source, {
      ...options,
      content: 'reals',
      fits: isSeries,
      isSmooth: true,
      check,
      notes,
    });
    const { rows, columns, names = [], unit: stated } = matrix;
    if (!isSeries(matrix)) {
      const which = names.length > 0 ? `one of ${names.slice(0, 12).map(quoted).join(', ')}` : 'a column';
      const cause = `it has ${rows} rows of ${columns} values, and a trace is one series`;
      throw new InputError(say`${cause}: pick ${which} with {column}, or save it alone`);
    }
    // Decibels above 0 would pass for linear powers, and the reverse. A flag may overrule a header, which could be
    // stale, but not each value's own unit.
    const said = stated ?? (unit ? undefined : /(?<![a-z])(dBm?|[munp]?W)(?![a-z])/i.exec(names[0] ?? '')?.[1]);
    const needed = said && (/^db/i.test(said) ? 'db' : 'linear');
    if (needed && (needed === 'linear') !== ((unit ?? 'linear') === 'linear'))
      throw new InputError(say`its values are in ${said}: give {traceUnit ${needed}}`);
    checkTraceLength(rows * columns);
    return { readings: new Float32Array(await allValues(matrix, check, 'reading')), notes };
  });
}
