import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { parseResults } from '../../formats/documents/saved.js';
import {
  curvesOfResults,
  formatJson,
  formatResultsCsv,
  limitCurves,
  plotRates,
  readDocument,
  sourceOfBlob,
  type Axis,
  type Metric,
  type Results,
} from '../../index.js';
import { AXES, isJson, METRICS, naturalAxis } from '../../plot/curves.js';
import { plottedSeries } from '../../plot/rate-plot.js';
import { Chart, Chip, download, FileDrop, Problem } from '../components/widgets.js';
import type { Overlays } from './overlays.js';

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
  const read = async (file: File): Promise<{ name: string; text: string }> => ({
    name: file.name,
    text: await readDocument(sourceOfBlob(file, file.name)),
  });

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
      <FileDrop
        label="Drop a results file or an AFF3CT trace here to overlay it"
        multiple
        onFiles={(files) => overlays.add(Promise.all(files.map(read)))}
      />
      <Problem message={overlays.error} />
      {overlays.all.length > 0 && (
        <ul class="chips">
          {overlays.all.map(({ name, text }) => (
            <Chip key={name} name={name} onRemove={() => overlays.remove(name)}>
              {isJson(text) && /\.json$/i.test(name) && (
                <button
                  type="button"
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
      {hidden.map((line) => (
        <p key={line} class="hint" role="status">
          {line}
        </p>
      ))}
    </section>
  );
}
