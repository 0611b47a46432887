import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { dashed } from '../../options/setting.js';
import { revisionNote } from '../../simulate/results/results.js';
import { FieldGroup } from '../components/form.js';
import { Chip, Problem } from '../components/widgets.js';
import { engineChoice } from '../engine/client.js';
import { EXPERIMENT_FIELDS, EXPERIMENT_GROUPS, PRESETS } from '../fields/experiment.js';
import type { Settings } from '../fields/field.js';
import { CommandBox } from '../simulate/command-box.js';
import { commandLine, presetSettings } from '../simulate/draft.js';
import { withSameNoise } from '../simulate/noise-units.js';
import { useOverlays } from '../simulate/overlays.js';
import { CurvesPanel } from '../simulate/results-panel.js';
import { ResultsTable } from '../simulate/results-table.js';
import { RunBar } from '../simulate/run-bar.js';
import { RunList } from '../simulate/run-list.js';
import { newRun, type SavedRun } from '../simulate/saved-runs.js';
import { standing } from '../simulate/standing.js';
import { TraceSlot } from '../simulate/trace-slot.js';
import { useRuns } from '../simulate/use-run.js';
import type { ViewProps } from './view.js';

/** Why a run's command may not give its counts, if there is a reason. */
function caveatOf({ results }: SavedRun): string | undefined {
  if (results.config.time !== null) return 'With a limit on time, the counts depend on the speed of the machine.';
  if (results.otherBackends)
    return 'Several back ends counted these frames. They round differently, so one alone gives slightly other counts.';
  return revisionNote(results) && 'Points of an earlier revision of a decoder cannot be counted again.';
}

function Presets({ draft, change, onReset }: Pick<ViewProps, 'draft' | 'change'> & { onReset(): void }): JSX.Element {
  const isChosen = (preset: Settings): boolean =>
    !draft.extras && Object.entries(preset).every(([key, value]) => draft.settings[key] === value);
  return (
    <div class="toolbar" role="group" aria-label="Presets">
      {Object.keys(PRESETS).map((name) => (
        <button
          type="button"
          class="pill"
          key={name}
          aria-pressed={isChosen(presetSettings(name))}
          onClick={() => change({ settings: presetSettings(name), extras: undefined })}
        >
          {name}
        </button>
      ))}
      <button
        type="button"
        class="link end"
        title="Clears the form, the plot and the overlays. The runs stay in their list."
        onClick={onReset}
      >
        Reset
      </button>
    </div>
  );
}

function ExperimentForm({ draft, change, experiment }: ViewProps): JSX.Element {
  const { settings, extras = {} } = draft;
  const names = Object.keys(extras);
  const locked = Object.fromEntries(
    EXPERIMENT_FIELDS.flatMap(({ key, name }) => (name in extras ? [[key, 'from the file']] : [])),
  );
  return (
    <>
      {names.length > 0 && (
        <ul class="chips">
          <Chip
            name="the file's other settings"
            text={`Also from the file: ${names.map((name) => dashed(name).replaceAll('-', ' ')).join(', ')}`}
            onRemove={() => change({ extras: undefined })}
          />
        </ul>
      )}
      {Object.entries(EXPERIMENT_GROUPS).map(([title, fields]) => (
        <FieldGroup
          key={title}
          {...{ title, fields, settings, locked }}
          error={experiment.error}
          onChange={(typed) => change({ settings: withSameNoise(draft, typed) })}
        >
          {title === 'Channel' && settings.profile === 'trace' && <TraceSlot draft={draft} change={change} />}
        </FieldGroup>
      ))}
    </>
  );
}

export function SimulateView(view: ViewProps): JSX.Element {
  const { draft, change, experiment, status, unused } = view;
  const runs = useRuns(engineChoice(draft.settings));
  const overlays = useOverlays();
  const output = useRef<HTMLDivElement>(null);
  const { shown, progress } = runs;
  const state = useMemo(() => standing(shown?.results, experiment.config), [shown?.results, experiment]);
  const restore = (run: SavedRun): void =>
    change({ extras: undefined, ...run.draft, trace: run.draft.trace ?? draft.trace });
  // The back end's own settings, such as where it solves QPs, are the page's.
  const shownDraft = shown && { ...shown.draft, settings: { ...draft.settings, ...shown.draft.settings } };
  const isFormAhead =
    experiment.config && !draft.extras && (!shownDraft || commandLine(shownDraft) !== commandLine(draft));

  function start(resumes: boolean): void {
    void runs.start(draft, experiment.options!, resumes ? shown : undefined);
    // On a phone the plot lies below the form.
    if (output.current!.getBoundingClientRect().top > innerHeight / 2) output.current!.scrollIntoView();
  }

  function open(run: SavedRun): void {
    runs.open(run);
    restore(run);
  }

  function reset(): void {
    runs.open();
    overlays.clear();
    change({ settings: presetSettings(), trace: undefined, extras: undefined });
  }

  return (
    <div class="columns simulate">
      <div class="presets card">
        <Presets draft={draft} change={change} onReset={reset} />
        <Problem
          message={
            unused.length > 0
              ? `The link has settings that are unknown, or do not apply here. They are not used: ${unused.join(', ')}`
              : undefined
          }
        />
      </div>
      <RunBar {...{ runs, experiment, state }} onStart={start} onRestore={() => restore(shown!)} />
      <div class="output" ref={output}>
        <CurvesPanel
          results={shown?.results}
          overlays={overlays}
          onOpen={(results, name) => open(newRun(results, name))}
        />
        {shown && (
          <ResultsTable results={shown.results} current={progress?.point}>
            <CommandBox
              title="The same counts from a terminal"
              testId="command"
              draft={shownDraft!}
              backend={shown.results.backend.kind}
              caveat={caveatOf(shown)}
            />
          </ResultsTable>
        )}
        <RunList
          runs={runs}
          onOpen={open}
          onOverlay={({ name, results }) => overlays.add([{ name, text: JSON.stringify(results) }])}
        />
      </div>
      <form class="side card" aria-label="Experiment" onSubmit={(event) => event.preventDefault()}>
        <ExperimentForm {...view} />
        {isFormAhead && (
          <CommandBox
            title="These settings from a terminal"
            testId={shown ? 'next-command' : 'command'}
            draft={draft}
            backend={status?.running?.kind}
          />
        )}
      </form>
    </div>
  );
}
