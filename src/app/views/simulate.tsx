import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { revisionNote } from '../../simulate/results/results.js';
import { Problem } from '../components/widgets.js';
import { engineChoice } from '../engine/client.js';
import { CurvesPanel, useOverlays } from '../simulate/curves.js';
import { commandLine, presetSettings, type ViewProps } from '../simulate/draft.js';
import { CommandBox, ExperimentForm, Presets } from '../simulate/experiment-form.js';
import { ResultsTable } from '../simulate/results-table.js';
import { RunBar, standing } from '../simulate/run-bar.js';
import { RunList } from '../simulate/run-list.js';
import { newRun, useRuns, type SavedRun } from '../simulate/runs.js';

const UNUSED = 'The link has settings that are unknown, or do not apply here. They are not used';

/** Why a run's command may not give its counts, if there is a reason. */
function caveatOf({ results }: SavedRun): string | undefined {
  if (results.config.time !== null) return 'With a limit on time, the counts depend on the speed of the machine.';
  if (results.otherBackends)
    return 'Several back ends counted these frames. They round differently, so one alone gives slightly other counts.';
  return revisionNote(results) && 'Points of an earlier revision of a decoder cannot be counted again.';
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
        <Presets {...view} onReset={reset} />
        <Problem message={unused.length > 0 ? `${UNUSED}: ${unused.join(', ')}` : undefined} />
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
      <div role="form" class="side card" aria-label="Experiment">
        <ExperimentForm {...view} />
        {isFormAhead && (
          <CommandBox
            title="These settings from a terminal"
            testId={shown ? 'next-command' : 'command'}
            draft={draft}
            backend={status?.running?.kind}
          />
        )}
      </div>
    </div>
  );
}
