import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { messageOf } from '../../errors.js';
import {
  curvesOfResults,
  formatJson,
  formatResultsCsv,
  parseCurves,
  plotRates,
  readDocument,
  sourceOfBlob,
  type Axis,
  type Curve,
  type Metric,
  type Results,
} from '../../index.js';
import { AXES, isJson, METRICS } from '../../plot/curves.js';
import { resultColumns } from '../../simulate/format.js';
import { Chart, download, FileDrop, Problem } from '../components/widgets.js';
import { stored } from '../use-run.js';

interface Overlay {
  name: string;
  text: string;
}

const curvesOf = ({ name, text }: Overlay): Curve[] =>
  parseCurves(text, name, isJson(text) ? name.replace(/\.json$/i, '') : undefined);

function storedOverlays(): Overlay[] {
  try {
    const overlays: Overlay[] = JSON.parse(stored.read('overlays') ?? '[]');
    overlays.forEach(curvesOf);
    return overlays;
  } catch {
    return [];
  }
}

function Choice<Key extends string>(props: {
  label: string;
  titles: Record<Key, string>;
  value: Key;
  onChange(key: Key): void;
}): JSX.Element {
  return (
    <select
      aria-label={props.label}
      value={props.value}
      onChange={(event) => props.onChange(event.currentTarget.value as Key)}
    >
      {Object.entries<string>(props.titles).map(([key, title]) => (
        <option key={key} value={key}>
          {title}
        </option>
      ))}
    </select>
  );
}

/** The curves, with their overlays and exports. */
export function CurvesPanel({ results }: { results?: Results }): JSX.Element {
  const [metric, setMetric] = useState<Metric>('fer');
  const [chosenAxis, setAxis] = useState<Axis>();
  const [overlays, setOverlays] = useState(storedOverlays);
  const [error, setError] = useState<string>();
  const axis = chosenAxis ?? (results?.config.channel === 'bsc' ? 'crossover' : 'ebn0');
  const overlaid = useMemo(() => overlays.flatMap(curvesOf), [overlays]);
  const curves = [...(results ? curvesOfResults(results) : []), ...overlaid];

  function keep(next: Overlay[]): void {
    setOverlays(next);
    setError(
      stored.write('overlays', JSON.stringify(next))
        ? undefined
        : 'This browser will not store the overlays: a reload drops them.',
    );
  }

  async function add(files: File[]): Promise<void> {
    try {
      const added = await Promise.all(
        files.map(async (file) => ({ name: file.name, text: await readDocument(sourceOfBlob(file, file.name)) })),
      );
      added.forEach(curvesOf);
      keep([...overlays.filter(({ name }) => !files.some((file) => file.name === name)), ...added]);
    } catch (problem) {
      setError(messageOf(problem));
    }
  }

  return (
    <section class="card" aria-label="Curves">
      <div class="toolbar">
        <Choice<Metric> label="Rate to plot" titles={METRICS} value={metric} onChange={setMetric} />
        <Choice<Axis> label="Horizontal axis" titles={AXES} value={axis} onChange={setAxis} />
        <span class="toolbar end" role="group" aria-label="Export">
          <button
            type="button"
            disabled={!results}
            onClick={() => download('w2scan-results.json', formatJson(results), 'application/json')}
          >
            JSON
          </button>
          <button
            type="button"
            disabled={!results}
            onClick={() =>
              download('w2scan-results.csv', formatResultsCsv([{ name: 'w2scan', results: results! }]), 'text/csv')
            }
          >
            CSV
          </button>
          <button
            type="button"
            disabled={curves.length === 0}
            onClick={() => download('w2scan-plot.svg', plotRates(curves, { metric, axis }), 'image/svg+xml')}
          >
            SVG
          </button>
        </span>
      </div>
      <div class="plot">
        <Chart draw={(width, theme) => plotRates(curves, { metric, axis, width, theme })} />
        {curves.length === 0 && <p class="empty">Press Start, and the curves are drawn here as frames are counted.</p>}
      </div>
      <FileDrop label="Drop a results file or an AFF3CT trace here to overlay it" multiple onFiles={add} />
      <Problem message={error} />
      {overlays.length > 0 && (
        <ul class="chips">
          {overlays.map(({ name }) => (
            <li key={name}>
              <span>{name}</span>
              <button
                type="button"
                aria-label={`Remove ${name}`}
                onClick={() => keep(overlays.filter((other) => other.name !== name))}
              >
                ×
              </button>
            </li>
          ))}
        </ul>
      )}
    </section>
  );
}

export function ResultsTable({ results, current }: { results: Results; current?: number }): JSX.Element {
  const columns = resultColumns(results.config.channel);
  const failures = results.points.reduce((sum, point) => sum + point.qpFailures, 0);
  return (
    <section class="card">
      <div class="scroll" tabIndex={0} role="region" aria-label="Results">
        <table>
          <thead>
            <tr>
              {columns.map(({ title }) => (
                <th key={title} scope="col">
                  {title}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {results.points.map((point, index) => (
              <tr key={index} class={index === current ? 'current' : point.frames === 0 ? 'waiting' : undefined}>
                {columns.map((column) => (
                  <td key={column.title}>{column.cell(point)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {failures > 0 && <p class="hint">{failures} QP solves failed and used the box window instead.</p>}
    </section>
  );
}
