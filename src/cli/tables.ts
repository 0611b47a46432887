import { decoderTitle } from '../decoders/decoders.js';
import type { Comparison, PairedCounts } from '../simulate/compare.js';
import type { SimulationConfig } from '../simulate/config/experiment.js';
import {
  DECODER_COLUMN,
  formatDuration,
  measuredColumns,
  noiseColumns,
  type Column,
} from '../simulate/results/columns.js';
import { pointTitle, type ResultPoint, type Results } from '../simulate/results/results.js';
import type { ThresholdResults } from '../simulate/results/thresholds.js';
import type { Progress } from '../simulate/run.js';
import { showProgress, table, tableRow } from './terminal.js';

interface Layout {
  columns: Column[];
  /** Shown once for each noise level, on a line above its rows. */
  heading: Column[];
  /** Spaces between columns, beyond the one that always stands. */
  padding: number;
}

/** The roomiest layout whose rows do not wrap. */
function chooseLayout(config: SimulationConfig, points: ResultPoint[], terminalWidth: number): Layout {
  const names = {
    ...DECODER_COLUMN,
    width: points.reduce((most, point) => Math.max(most, pointTitle(point).length), DECODER_COLUMN.width),
  };
  const measured = measuredColumns({ config, points });
  const [heading, columns] = [noiseColumns(config), [names, ...measured]];
  const dropped = config.sampling ? ['iter.', 'frames/s'] : ['errors'];
  if (measured.some(({ title }) => title === 'rejected')) dropped.push('frames/s', 'gain');
  const narrowest = { columns: columns.filter(({ title }) => !dropped.includes(title)), heading, padding: 0 };
  const fits = ({ columns, padding }: Layout): boolean =>
    columns.reduce((sum, { width }) => sum + width + padding + 1, 0) <= terminalWidth;
  const roomier = [
    { columns: [names, ...heading, ...measured], heading: [], padding: 1 },
    { columns, heading, padding: 1 },
  ];
  return roomier.find(fits) ?? narrowest;
}

/** Writes each row once its point is finished, and shows the row under way above the progress bar. */
export class ResultsTable {
  private readonly layout: Layout;
  private written = 0;
  private hasTitles = false;
  private lastHeading = '';

  constructor(
    { config, points }: Results,
    private readonly write: (text: string) => Promise<void>,
    terminalWidth?: number,
  ) {
    this.layout = chooseLayout(config, points, terminalWidth || Infinity);
  }

  async update({ results: { points }, point, constructing, fraction, secondsLeft }: Progress): Promise<void> {
    await this.writeRows(points, (next) => next.done);
    const left = secondsLeft === null ? '' : `about ${formatDuration(secondsLeft)} left`;
    if (constructing !== undefined)
      showProgress(constructing, `constructing the code for variance ${points[point].variance}`);
    else if (points[point].done) showProgress(fraction, left);
    else showProgress(fraction, left, this.newHeading(points[point]) + this.row(points[point]));
  }

  finish({ points }: Results): Promise<void> {
    return this.writeRows(points, (next) => next.done || next.frames > 0);
  }

  private line(cellOf: (column: Column) => string): string {
    const { columns, padding } = this.layout;
    return tableRow(
      columns.map(cellOf),
      columns.map(({ width }) => width + padding),
    );
  }

  private row(point: ResultPoint): string {
    return this.line((column) => column.cell(point));
  }

  /** The line that must stand above this point's row, or nothing if it already does. */
  private newHeading(point: ResultPoint): string {
    const text = this.layout.heading.map((column) => `${column.title} ${column.cell(point)}`).join(', ');
    const heading = text && `${text}\n`;
    return heading === this.lastHeading ? '' : heading;
  }

  private async writeRows(points: ResultPoint[], isReady: (point: ResultPoint) => boolean): Promise<void> {
    if (!this.hasTitles) await this.write(`${this.line(({ title }) => title)}\n`);
    this.hasTitles = true;
    for (; this.written < points.length && isReady(points[this.written]); this.written++) {
      const heading = this.newHeading(points[this.written]);
      if (heading) this.lastHeading = heading;
      await this.write(`${heading}${this.row(points[this.written])}\n`);
    }
  }
}

export function thresholdTable({ thresholds, runs }: ThresholdResults): string {
  const decibels = (value: number | null): string => value?.toFixed(2) ?? '–';
  const rows = thresholds.map(({ k, esn0, ebn0, esn0Interval }, i) => [
    pointTitle(runs[i].points.at(-1)!),
    String(k),
    decibels(esn0),
    esn0Interval?.map(decibels).join(' to ') ?? '–',
    decibels(ebn0),
    String(runs[i].points.reduce((sum, { frames }) => sum + frames, 0)),
  ]);
  return table([['decoder', 'K', 'Es/N0', '95% interval', 'Eb/N0', 'frames'], ...rows]);
}

export const COMPARED_METRICS = ['fer', 'ber', 'fpr', 'rejections'] as const;
type ComparedMetric = (typeof COMPARED_METRICS)[number];

const pCell = (pValue: number): string => (pValue < 1e-300 ? '<1e-300' : pValue.toPrecision(2));
const pairedCells = (counts?: PairedCounts | null): string[] =>
  counts
    ? [...[counts.both, counts.onlyFirst, counts.onlySecond].map(String), pCell(counts.pValue)]
    : ['–', '–', '–', '–'];

const COLUMNS: Record<ComparedMetric, { titles: string[]; cells: (comparison: Comparison) => string[] }> = {
  fer: { titles: ['both lost', 'only A lost', 'only B lost', 'p (McNemar)'], cells: pairedCells },
  ber: {
    titles: ["A's bit errors", "B's bit errors", 'p (paired z)'],
    cells: ({ bitErrors }) => [String(bitErrors.first), String(bitErrors.second), pCell(bitErrors.pValue)],
  },
  fpr: {
    titles: ['both fooled', 'only A fooled', 'only B fooled', 'p (McNemar)'],
    cells: ({ falsePositives }) => pairedCells(falsePositives),
  },
  rejections: {
    titles: ['both rejected', 'only A rejected', 'only B rejected', 'p (McNemar)'],
    cells: ({ rejections }) => pairedCells(rejections),
  },
};

export function comparisonTable(comparisons: Comparison[], metric: ComparedMetric = 'fer'): string {
  const { titles, cells } = COLUMNS[metric];
  const rows = comparisons.map((comparison) => [
    String(Number(comparison.variance.toPrecision(4))),
    decoderTitle(comparison.first),
    decoderTitle(comparison.second),
    String(comparison.frames),
    ...cells(comparison),
  ]);
  return table([['variance', 'A', 'B', 'frames', ...titles], ...rows]);
}
