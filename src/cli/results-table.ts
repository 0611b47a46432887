import type { SimulationConfig } from '../simulate/config.js';
import { formatDuration, resultColumns, type Column } from '../simulate/format.js';
import type { Progress } from '../simulate/progress.js';
import type { ResultPoint, Results } from '../simulate/results.js';
import { note, showProgress, tableRow } from './terminal.js';

/** Writes each row once its point is finished, and shows the row under way above the progress bar. */
export class ResultsTable {
  private readonly columns: Column[];
  private written = -1;

  constructor(
    config: SimulationConfig,
    private readonly write: (text: string) => Promise<void>,
  ) {
    this.columns = resultColumns(config.channel === 'bsc');
  }

  async update({ results: { points }, point, constructing, fraction, secondsLeft }: Progress): Promise<void> {
    await this.writeRows(points, (next) => next.done);
    const left = secondsLeft === null ? '' : `about ${formatDuration(secondsLeft)} left`;
    if (constructing !== undefined)
      showProgress(constructing, `constructing the code for variance ${points[point].variance}`);
    else showProgress(fraction, left, points[point].done ? undefined : this.row(points[point]));
  }

  async finish({ points }: Results): Promise<void> {
    await this.writeRows(points, (next) => next.done || next.frames > 0);
    const failures = points.reduce((sum, point) => sum + point.qpFailures, 0);
    if (failures > 0) note(`${failures} QP solves failed and used the box window instead`);
  }

  private line(cells: string[]): string {
    return tableRow(
      cells,
      this.columns.map(({ width }) => width + 1),
    );
  }

  private row(point: ResultPoint): string {
    return this.line(this.columns.map((column) => column.cell(point)));
  }

  private async writeRows(points: ResultPoint[], isReady: (point: ResultPoint) => boolean): Promise<void> {
    if (this.written < 0) await this.write(`${this.line(this.columns.map(({ title }) => title))}\n`);
    for (
      this.written = Math.max(0, this.written);
      this.written < points.length && isReady(points[this.written]);
      this.written++
    ) {
      await this.write(`${this.row(points[this.written])}\n`);
    }
  }
}
