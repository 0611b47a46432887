import type { JSX } from 'preact';
import { decoderTitle, type Results, type SimulationConfig } from '../../index.js';
import { extendConfig, startingResults } from '../../simulate/combine.js';
import { formatDuration } from '../../simulate/format.js';
import { estimateProgress } from '../../simulate/progress.js';
import { FieldGroups } from '../components/form.js';
import { CopyButton, Problem } from '../components/widgets.js';
import { engineChoice } from '../engine/client.js';
import { EXPERIMENT_GROUPS, PRESETS } from '../fields.js';
import { commandLine, queryOf, withPreset } from '../settings.js';
import { useRun, type Run } from '../use-run.js';
import { CurvesPanel, ResultsTable } from './results-panel.js';
import type { ViewProps } from './view.js';

/** How the results on screen stand to the settings in the form. */
function standing(results?: Results, config?: SimulationConfig): 'none' | 'other' | 'open' | 'finished' {
  if (!results) return 'none';
  try {
    return startingResults(extendConfig(results, config!), results.backend, results).points.every(({ done }) => done)
      ? 'finished'
      : 'open';
  } catch {
    return 'other';
  }
}

function statusLine({ results, progress }: Run, state: ReturnType<typeof standing>): string {
  if (!progress)
    return {
      none: 'Ready.',
      other: 'The results shown are from other settings.',
      open: 'Paused.',
      finished: 'Finished.',
    }[state];
  if (progress.constructing !== undefined)
    return `Constructing the code by Monte Carlo: ${Math.floor(100 * progress.constructing)}%`;
  const point = results?.points[progress.point];
  if (!point || progress.secondsLeft === null) return 'Starting…';
  const speed = point.seconds > 0 ? `, ${Math.round(point.frames / point.seconds).toLocaleString('en')} frames/s` : '';
  return `${decoderTitle(point)}${speed}, about ${formatDuration(progress.secondsLeft)} left`;
}

export function SimulateView({ settings, onChange, experiment: { config, error }, status }: ViewProps): JSX.Element {
  const run = useRun(engineChoice(settings));
  const { results, progress } = run;
  const state = standing(results, config);
  const fraction = progress?.fraction || (results && state !== 'other' ? estimateProgress(results, 0).fraction : 0);
  const command = config && commandLine(settings, status?.running.kind);
  const start = (event: Event): void => {
    event.preventDefault();
    if (config && !progress) void run.start(config);
  };
  const pauseOrResume = (): void => (progress ? run.pause() : void run.start(config!, results));

  return (
    <div class="columns">
      <div class="controls card">
        <div class="toolbar" role="group" aria-label="Presets">
          {Object.keys(PRESETS).map((name) => (
            <button
              type="button"
              class="pill"
              key={name}
              aria-pressed={queryOf(withPreset(settings, name)) === queryOf(settings)}
              onClick={() => onChange(withPreset(settings, name))}
            >
              {name}
            </button>
          ))}
        </div>
        <div class="toolbar">
          <button type="button" class="primary" disabled={!config} aria-disabled={Boolean(progress)} onClick={start}>
            Start
          </button>
          <button type="button" disabled={!progress && state !== 'open'} onClick={pauseOrResume}>
            {progress || state !== 'open' ? 'Pause' : 'Resume'}
          </button>
          <div class="status">
            <progress aria-label="Progress" value={fraction} />
            <span data-testid="status">
              {error && !progress ? 'A setting needs correcting: see the form.' : statusLine(run, state)}
            </span>
          </div>
        </div>
        <Problem message={run.error ?? (error?.key ? undefined : error?.message)} />
      </div>
      <div class="output">
        <CurvesPanel results={results} />
        {results && <ResultsTable results={results} current={progress?.point} />}
      </div>
      <form class="side card" aria-label="Experiment" onSubmit={(event) => event.preventDefault()}>
        <FieldGroups groups={EXPERIMENT_GROUPS} settings={settings} error={error} onChange={onChange} />
        {command && (
          <div class="command">
            <h2>The same from a terminal</h2>
            <code data-testid="command">
              {command.split(/ (?=--)/).flatMap((part) => [<span key={part}>{part}</span>, ' '])}
            </code>
            <CopyButton label="Copy the command" text={command} />
          </div>
        )}
      </form>
    </div>
  );
}
