import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { messageOf } from '../../errors.js';
import {
  curvesOfResults,
  formatJson,
  formatResultsCsv,
  limitCurves,
  parseCurves,
  plotRates,
  readDocument,
  sourceOfBlob,
  type Axis,
  type Curve,
  type Metric,
  type Results,
} from '../../index.js';
import { AXES, isJson, METRICS, naturalAxis } from '../../plot/curves.js';
import { Chart, Chip, download, FileDrop, Problem } from '../components/widgets.js';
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

export const downloadResults = (results: Results): void =>
  download('w2scan-results.json', formatJson(results), 'application/json');

/** The curves, with their overlays and exports. */
export function CurvesPanel({ results }: { results?: Results }): JSX.Element {
  const [metric, setMetric] = useState<Metric>('fer');
  const [chosenAxis, setAxis] = useState<Axis>();
  const [overlays, setOverlays] = useState(storedOverlays);
  const [error, setError] = useState<string>();
  const [hasLimit, setLimit] = useState(true);
  const overlaid = useMemo(() => overlays.flatMap(curvesOf), [overlays]);
  const measured = [...(results ? curvesOfResults(results) : []), ...overlaid];
  const limits = results && metric === 'fer' ? limitCurves([{ results }]) : [];
  const curves = [...measured, ...(hasLimit ? limits : [])];
  const axis = chosenAxis ?? naturalAxis([...measured, ...limits]);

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
        {limits.length > 0 && (
          <label class="box">
            <input type="checkbox" checked={hasLimit} onChange={() => setLimit(!hasLimit)} />
            Limit of any code
          </label>
        )}
        <span class="toolbar end" role="group" aria-label="Export">
          <button type="button" disabled={!results} onClick={() => downloadResults(results!)}>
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
            <Chip key={name} name={name} onRemove={() => keep(overlays.filter((other) => other.name !== name))} />
          ))}
        </ul>
      )}
    </section>
  );
}
