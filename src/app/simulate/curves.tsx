import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatResultsCsv } from '../../formats/documents/results-csv.js';
import { formatJson, parseResults } from '../../formats/documents/saved.js';
import { type Curve, parseCurves } from '../../index.js';
import {
  AXES,
  type Axis,
  curvesOfResults,
  isJson,
  limitCurves,
  type Metric,
  METRICS,
  naturalAxis,
} from '../../plot/curves.js';
import { plotRates, plottedSeries } from '../../plot/rate-plot.js';
import type { Results } from '../../simulate/results/results.js';
import { Chart, Chip, download, FileDrop, Hints, Problem, textOf } from '../components/widgets.js';
import { stored } from '../storage.js';

/** A results file or an AFF3CT trace. */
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

export interface Overlays {
  all: (Overlay & { curves: Curve[] })[];
  error?: string;
  add(overlays: Overlay[]): void;
  remove(name: string): void;
  clear(): void;
}

/** The curves that are drawn beside the run's. */
export function useOverlays(): Overlays {
  const [overlays, setOverlays] = useState(storedOverlays);
  const [error, setError] = useState<string>();
  function keep(next: Overlay[]): void {
    setOverlays(next);
    const isStored = stored.write('overlays', JSON.stringify(next));
    setError(isStored ? undefined : 'This browser will not store the overlays: a reload drops them.');
  }
  return {
    all: useMemo(() => overlays.map((overlay) => ({ ...overlay, curves: curvesOf(overlay) })), [overlays]),
    error,
    add(added) {
      added.forEach(curvesOf);
      keep([...overlays.filter(({ name }) => !added.some((other) => other.name === name)), ...added]);
    },
    remove: (name) => keep(overlays.filter((other) => other.name !== name)),
    clear: () => keep([]),
  };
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

/** Also before any frame is counted. */
const axisOfResults = ({ points: [{ crossover, erasure, signalPower }] }: Results): Axis =>
  naturalAxis([{ label: '', points: [{ at: { crossover, erasure, signalPower }, rates: {} }] }]);

interface CurvesProps {
  results?: Results;
  overlays: Overlays;
  /** Makes an overlaid results file the run on the page. */
  onOpen(results: Results, name: string): void;
}

/** The curves, with their overlays and exports. */
export function CurvesPanel({ results, overlays, onOpen }: CurvesProps): JSX.Element {
  const [metric, setMetric] = useState<Metric>('fer');
  const [chosen, setChosen] = useState<{ axis: Axis; over: Axis }>();
  const [hasLimit, setLimit] = useState(true);
  const own = results ? curvesOfResults(results) : [];
  const overlaid = overlays.all.flatMap(({ curves }) => curves);
  const limits = results && metric === 'fer' ? limitCurves([{ results }]) : [];
  const curves = [...own, ...overlaid, ...(hasLimit ? limits : [])];
  // The run decides the axis. A choice holds until a run on another kind of channel is shown.
  const natural = results ? axisOfResults(results) : naturalAxis(overlaid);
  const axis = chosen?.over === natural ? chosen.axis : natural;
  const setAxis = (axis: Axis): void => setChosen({ axis, over: natural });
  const hidden = [{ name: 'The run', curves: own }, ...overlays.all].flatMap(({ name, curves }) => {
    const points = curves.flatMap((curve) => curve.points);
    if (points.length === 0 || plottedSeries(curves, metric, axis).length > 0) return [];
    const lacking = points.some(({ at }) => typeof at[axis] === 'number') ? METRICS[metric] : AXES[axis];
    return `${name} is not drawn, because it has no “${lacking}”.`;
  });
  const exports = {
    JSON: results && (() => downloadResults(results)),
    CSV: results && (() => download('w2scan-results.csv', formatResultsCsv([{ name: 'w2scan', results }]), 'text/csv')),
    SVG: curves[0] && (() => download('w2scan-plot.svg', plotRates(curves, { metric, axis }), 'image/svg+xml')),
  };
  const read = async (file: File): Promise<Overlay> => ({ name: file.name, text: await textOf(file) });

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
          {Object.entries(exports).map(([format, save]) => (
            <button key={format} disabled={!save} onClick={save}>
              {format}
            </button>
          ))}
        </span>
      </div>
      <div class="plot">
        <Chart draw={(width, theme) => plotRates(curves, { metric, axis, width, theme })} />
        {curves.length === 0 && <p class="empty">Press Start, and the curves are drawn here as frames are counted.</p>}
      </div>
      <FileDrop
        label="Drop a results file or an AFF3CT trace here to overlay it"
        multiple
        onFiles={(files) => Promise.all(files.map(read)).then(overlays.add)}
      />
      <Problem message={overlays.error} />
      {overlays.all.length > 0 && (
        <ul class="chips">
          {overlays.all.map(({ name, text }) => (
            <Chip key={name} name={name} onRemove={() => overlays.remove(name)}>
              {isJson(text) && /\.json$/i.test(name) && (
                <button
                  class="link"
                  aria-label={`Open the overlay ${name}`}
                  onClick={() => (overlays.remove(name), onOpen(parseResults(text, name), name))}
                >
                  Open
                </button>
              )}
            </Chip>
          ))}
        </ul>
      )}
      <Hints lines={hidden} />
    </section>
  );
}
