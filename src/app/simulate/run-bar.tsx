import type { JSX } from 'preact';
import { decoderTitle } from '../../decoders/decoders.js';
import type { Results, SimulationConfig } from '../../index.js';
import { noiseAxis } from '../../link/noise.js';
import { formatDuration } from '../../simulate/results/columns.js';
import { extendConfig, startingResults } from '../../simulate/results/combine.js';
import { stopLimits } from '../../simulate/results/points.js';
import { estimateProgress } from '../../simulate/run.js';
import { Problem } from '../components/widgets.js';
import type { FormExperiment } from './draft.js';
import type { Runs } from './runs.js';

export type Standing = 'none' | 'other' | 'open' | 'finished';

/** Whether a point has gone past where this stop rule would have ended it. */
function overshoots({ config: saved, points }: Results, config: SimulationConfig): boolean {
  const { frames, errors } = stopLimits(config);
  const hasOtherErrors = config.errors !== saved.errors;
  return points.some(
    (point) => point.frames > frames || (hasOtherErrors && (point.effectiveErrors ?? point.frameErrors) >= errors),
  );
}

/**
 * How results stand to the settings in the form. They are `open` or `finished` only if carrying them on gives what a
 * fresh run of those settings would: the form may add levels and decoders and raise the limits, and take nothing away.
 */
export function standing(results?: Results, config?: SimulationConfig): Standing {
  if (!results) return 'none';
  if (!config) return 'other';
  try {
    const extended = extendConfig(results, config);
    const axis = noiseAxis(config);
    if (extended[axis]!.length > config[axis]!.length || overshoots(results, config)) return 'other';
    return startingResults({ ...results, config: extended }, results.backend, results).points.every(({ done }) => done)
      ? 'finished'
      : 'open';
  } catch {
    return 'other';
  }
}

const AT_REST: Record<Standing, string> = {
  none: 'Ready.',
  other: 'The results shown are from other settings.',
  open: 'Paused.',
  finished: 'Finished.',
};

function progressLine({ shown, progress }: Runs): string {
  if (progress!.constructing !== undefined)
    return `Constructing the code: ${Math.floor(100 * progress!.constructing)}%`;
  const point = shown?.results.points[progress!.point];
  if (!point || progress!.secondsLeft === null) return 'Starting…';
  const speed = point.seconds > 0 ? `, ${Math.round(point.frames / point.seconds).toLocaleString('en')} frames/s` : '';
  return `${decoderTitle(point)}${speed}, about ${formatDuration(progress!.secondsLeft)} left`;
}

interface RunBarProps {
  runs: Runs;
  experiment: FormExperiment;
  state: Standing;
  onStart(resumes: boolean): void;
  onRestore(): void;
}

/** Start, Pause and Resume, and how the run stands. On a phone it stays in view. */
export function RunBar({ runs, experiment: { config, error }, state, onStart, onRestore }: RunBarProps): JSX.Element {
  const { shown, progress } = runs;
  const isResumable = state === 'open' && !progress;
  const fraction = progress?.fraction || (shown && state !== 'other' ? estimateProgress(shown.results, 0).fraction : 0);
  return (
    <div class="controls run-bar card">
      <div class="toolbar">
        <button
          class={isResumable ? undefined : 'primary'}
          disabled={!config}
          aria-disabled={Boolean(progress)}
          onClick={() => progress || onStart(false)}
        >
          Start
        </button>
        <button
          class={isResumable ? 'primary' : undefined}
          disabled={!progress && !isResumable}
          onClick={() => (progress ? runs.pause() : onStart(true))}
        >
          {isResumable ? 'Resume' : 'Pause'}
        </button>
        <div class="status">
          <progress aria-label="Progress" value={fraction} />
          <span data-testid="status">
            {progress ? progressLine(runs) : error ? 'A setting needs correcting: see the form.' : AT_REST[state]}
          </span>
        </div>
        {state === 'other' && <button onClick={onRestore}>Restore the run's settings</button>}
      </div>
      <Problem message={runs.error ?? (error?.key ? undefined : error?.message)} />
    </div>
  );
}
