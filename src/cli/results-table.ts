import type { SimulationConfig } from '../simulate/config/experiment.js';
import type { Progress } from '../simulate/progress.js';
import { earlyStopNotes } from '../simulate/results/advice.js';
import {
  DECODER_COLUMN,
  formatDuration,
  measuredColumns,
  noiseColumns,
  type Column,
} from '../simulate/results/columns.js';
import { samplingNotes } from '../simulate/results/importance.js';
import type { ResultPoint, Results } from '../simulate/results/results.js';
import { pointTitle, revisionNote } from '../simulate/results/revisions.js';
import { note, showProgress, tableRow } from './terminal.js';

interface Layout {
  columns: Column[];
  /** Shown once for each noise level, on a line above its rows. */
  heading: Column[];
  /** Spaces between columns, beyond the one that always stands. */
  padding: number;
}

/** The roomiest layout whose rows do not wrap. */
function chooseLayout(config: SimulationConfig, points: ResultPoint[], terminalWidth: number): Layout {
  const { sampling } = config;
  const names = {
    ...DECODER_COLUMN,
    width: points.reduce((most, point) => Math.max(most, pointTitle(point).length), DECODER_COLUMN.width),
  };
  const measured = measuredColumns(Boolean(sampling), config.mlErrors);
  const [heading, columns] = [noiseColumns(config), [names, ...measured]];
  const dropped = sampling ? ['iter.', 'frames/s'] : ['errors'];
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
  private layout!: Layout;
  private written = -1;
  private lastHeading = '';

  constructor(
    private readonly config: SimulationConfig,
    private readonly write: (text: string) => Promise<void>,
    private readonly terminalWidth?: number,
  ) {}

  async update({ results: { points }, point, constructing, fraction, secondsLeft }: Progress): Promise<void> {
    await this.writeRows(points, (next) => next.done);
    const left = secondsLeft === null ? '' : `about ${formatDuration(secondsLeft)} left`;
    if (constructing !== undefined)
      showProgress(constructing, `constructing the code for variance ${points[point].variance}`);
    else if (points[point].done) showProgress(fraction, left);
    else showProgress(fraction, left, this.newHeading(points[point]) + this.row(points[point]));
  }

  async finish(results: Results): Promise<void> {
    const { points } = results;
    await this.writeRows(points, (next) => next.done || next.frames > 0);
    const failures = points.reduce((sum, point) => sum + point.qpFailures, 0);
    if (failures > 0) note(`${failures} QP solves failed and used the box window instead`);
    [...samplingNotes(results), ...earlyStopNotes(results)].forEach((line) => note(line));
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
    if (this.written < 0) {
      this.layout = chooseLayout(this.config, points, this.terminalWidth || Infinity);
      await this.write(`${this.line(({ title }) => title)}\n`);
    }
    for (
      this.written = Math.max(0, this.written);
      this.written < points.length && isReady(points[this.written]);
      this.written++
    ) {
      const heading = this.newHeading(points[this.written]);
      if (heading) this.lastHeading = heading;
      await this.write(`${heading}${this.row(points[this.written])}\n`);
    }
  }
}

/** Says which counts another revision of a decoder made. */
export function noteRevisions(results: Results, name?: string): void {
  const line = revisionNote(results);
  if (line) note(name ? `${name}: ${line}` : line);
}
