import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { packTrace } from '../../channel/trace.js';
import { decoderTitle, sourceOfBlob, type Results, type SimulationConfig } from '../../index.js';
import { readTrace } from '../../io/noise-trace.js';
import { formatDuration } from '../../results/columns.js';
import { extendConfig, startingResults } from '../../results/combine.js';
import { estimateProgress } from '../../simulate/progress.js';
import { FieldGroup } from '../components/form.js';
import { CopyButton, FileSlot, Problem } from '../components/widgets.js';
import { engineChoice } from '../engine/client.js';
import { EXPERIMENT_GROUPS, PRESETS } from '../fields/experiment.js';
import { withSameNoise } from '../noise-units.js';
import { commandLine, queryOf, withPreset } from '../settings.js';
import { useRun, type Run } from '../use-run.js';
import { CurvesPanel, downloadResults } from './results-panel.js';
import { ResultsTable } from './results-table.js';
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

function TraceSlot({ settings, trace, onChange, onTrace }: ViewProps): JSX.Element {
  const [error, setError] = useState<string>();
  async function take(file?: File): Promise<void> {
    setError(undefined);
    if (!file) return onTrace();
    const { readings } = await readTrace(sourceOfBlob(file, file.name), 'db');
    onTrace({ name: file.name, packed: packTrace(readings) });
    if (readings.some((reading) => reading < 0)) onChange({ ...settings, 'trace-unit': 'db' });
  }
  // The page has no fields for how to read a trace.
  const explain = ({ message }: Error): void =>
    setError(
      message.includes('--')
        ? `${message.replace(/: [^:]*--.*/, '')}: save one column of readings as text or .npy`
        : message,
    );
  return (
    <>
      <FileSlot
        label="Drop a trace of noise powers"
        held="Trace from"
        name={trace?.name}
        onFile={(file) => take(file).catch(explain)}
      />
      <Problem message={error} />
    </>
  );
}

function DiscardQuestion({ results, onAnswer }: { results: Results; onAnswer(discards: boolean): void }): JSX.Element {
  const keep = useRef<HTMLButtonElement>(null);
  useEffect(() => keep.current!.focus(), []);
  const frames = results.points.reduce((sum, point) => sum + point.frames, 0);
  return (
    <div class="toolbar banner" role="alertdialog" aria-label="Discard the run?">
      <p class="grow">A new run discards the one shown, with its {frames.toLocaleString('en')} frames.</p>
      <button type="button" ref={keep} onClick={() => onAnswer(false)}>
        Keep it
      </button>
      <button type="button" onClick={() => downloadResults(results)}>
        Save it as JSON
      </button>
      <button type="button" onClick={() => onAnswer(true)}>
        Discard and start
      </button>
    </div>
  );
}

export function SimulateView(view: ViewProps): JSX.Element {
  const {
    settings,
    onChange,
    experiment: { config, error },
    status,
    trace,
  } = view;
  const [isAsking, setAsking] = useState(false);
  const run = useRun(engineChoice(settings));
  const { results, progress } = run;
  const state = standing(results, config);
  const fraction = progress?.fraction || (results && state !== 'other' ? estimateProgress(results, 0).fraction : 0);
  const command = config && commandLine(settings, status?.running.kind, trace);
  const answer = (starts: boolean): void => {
    setAsking(false);
    if (starts && config) void run.start(config);
  };
  const start = (): void => {
    if (progress) return;
    if (results?.points.some(({ frames }) => frames > 0)) setAsking(true);
    else answer(true);
  };
  const isResumable = state === 'open';
  const pauseOrResume = (): void => {
    setAsking(false);
    if (progress) run.pause();
    else void run.start(config!, results);
  };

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
          <button
            type="button"
            class={isResumable ? undefined : 'primary'}
            disabled={!config}
            aria-disabled={Boolean(progress)}
            onClick={start}
          >
            Start
          </button>
          <button
            type="button"
            class={isResumable ? 'primary' : undefined}
            disabled={!progress && !isResumable}
            onClick={pauseOrResume}
          >
            {progress || !isResumable ? 'Pause' : 'Resume'}
          </button>
          <div class="status">
            <progress aria-label="Progress" value={fraction} />
            <span data-testid="status">
              {error && !progress ? 'A setting needs correcting: see the form.' : statusLine(run, state)}
            </span>
          </div>
        </div>
        {isAsking && results && !progress && <DiscardQuestion results={results} onAnswer={answer} />}
        <Problem message={run.error ?? (error?.key ? undefined : error?.message)} />
      </div>
      <div class="output">
        <CurvesPanel results={results} />
        {results && <ResultsTable results={results} current={progress?.point} />}
      </div>
      <form class="side card" aria-label="Experiment" onSubmit={(event) => event.preventDefault()}>
        {Object.entries(EXPERIMENT_GROUPS).map(([title, fields]) => (
          <FieldGroup
            key={title}
            {...{ title, fields, settings, error }}
            onChange={(next) => onChange(withSameNoise(settings, next, config))}
          >
            {title === 'Channel' && settings.profile === 'trace' && <TraceSlot {...view} />}
          </FieldGroup>
        ))}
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
