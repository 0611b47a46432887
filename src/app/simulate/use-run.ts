import { proxy } from 'comlink';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Progress, Results } from '../../index.js';
import type { ExperimentOptions } from '../../simulate/config/experiment.js';
import type { EngineChoice } from '../engine/backends.js';
import { engine } from '../engine/client.js';
import { EXPERIMENT_FIELDS } from '../fields/experiment.js';
import { completed } from '../form-values.js';
import { inPageWords } from '../page-words.js';
import { stored } from '../storage.js';
import type { Draft } from './draft.js';
import {
  adoptSingleRuns,
  deleteRun,
  framesOf,
  newRun,
  nextRunName,
  saveRun,
  storedRuns,
  type SavedRun,
} from './saved-runs.js';

export interface Runs {
  /** The newest first. */
  all: SavedRun[];
  /** The one on the page. */
  shown?: SavedRun;
  /** Present while it goes on. */
  progress?: Omit<Progress, 'results'>;
  error?: string;
  /** Starts a new run, or carries on `resume`. */
  start(draft: Draft, options: ExperimentOptions, resume?: SavedRun): Promise<void>;
  pause(): void;
  /** Shows a run of the list, or adds one to it. With none, it clears the page. */
  open(run?: SavedRun): void;
  remove(run: SavedRun): void;
}

/** A tab's own run comes first; a new tab starts with the last run of any. */
function firstShown(): SavedRun | undefined {
  const [adopted] = adoptSingleRuns();
  const id = stored.read('shown', 'sessionStorage');
  return adopted ?? storedRuns().find((run) => id === null || run.id === id);
}

/** The page's simulations. The one under way is stored after every batch, and goes on by itself after a reload. */
export function useRuns(choice: EngineChoice): Runs {
  const [shown, setShown] = useState(firstShown);
  const [listed, setListed] = useState(storedRuns);
  // Those that storage has refused last as long as the page.
  const [unstored, setUnstored] = useState<SavedRun[]>([]);
  const [progress, setProgress] = useState<Runs['progress']>();
  const [error, setError] = useState<string>();
  const latest = useRef(0);
  const all = [...new Map([...listed, ...unstored, ...(shown ? [shown] : [])].map((run) => [run.id, run])).values()];

  function show(run?: SavedRun): void {
    setShown(run);
    stored.write('shown', run?.id ?? '', 'sessionStorage');
  }

  function keep(run: SavedRun): void {
    show(run);
    const isStored = saveRun(run);
    setUnstored((runs) => [...runs.filter(({ id }) => id !== run.id), ...(isStored ? [] : [run])]);
    setError(
      isStored ? undefined : 'This browser will not store the run: export it before you reload, or delete other runs.',
    );
  }

  function setRunning(isRunning: boolean): number {
    stored.write('running', isRunning ? '1' : '', 'sessionStorage');
    setProgress(isRunning ? { point: 0, fraction: 0, secondsLeft: null } : undefined);
    setListed(storedRuns());
    return ++latest.current;
  }

  async function start(given: Draft, options: ExperimentOptions, resume?: SavedRun): Promise<void> {
    const own = setRunning(true);
    setError(undefined);
    // The back end is the page's choice, and no part of a run's settings.
    const draft = { ...given, settings: completed(EXPERIMENT_FIELDS, given.settings) };
    let run = resume;
    let lastText = run && stored.read(`run.${run.id}`);
    const isAhead = storedRuns().some(
      ({ id, results }) => id === resume?.id && framesOf(results) > framesOf(resume.results),
    );
    if (!resume) show();
    function update(results: Results): void {
      // If another tab carries the same run on, this one continues as a copy.
      const isOvertaken = run && ((isAhead && run.id === resume?.id) || stored.read(`run.${run.id}`) !== lastText);
      run =
        run && !isOvertaken
          ? { ...run, draft, results }
          : newRun(results, nextRunName([...storedRuns(), ...all]), draft);
      keep(run);
      lastText = stored.read(`run.${run.id}`);
    }
    const onProgress = ({ results, ...rest }: Progress): void => {
      if (own !== latest.current) return;
      update(results);
      setProgress(rest);
    };
    const outcome = await engine.simulate(
      choice,
      { ...options, resume: resume?.results, traceName: draft.trace?.name },
      proxy(onProgress),
    );
    if (own !== latest.current) return;
    if ('value' in outcome) update(outcome.value);
    setRunning(false);
    if ('error' in outcome) setError(inPageWords(outcome.error.note, EXPERIMENT_FIELDS));
  }

  function pause(): void {
    setRunning(false);
    void engine.stop('simulate');
  }

  function open(run?: SavedRun): void {
    pause();
    setError(undefined);
    if (run && !all.some(({ id }) => id === run.id)) keep(run);
    else show(run);
  }

  function remove({ id }: SavedRun): void {
    if (id === shown?.id) open();
    deleteRun(id);
    setUnstored(unstored.filter((run) => run.id !== id));
    setListed(storedRuns());
  }

  useEffect(() => {
    if (shown) show(shown);
    if (shown && stored.read('running', 'sessionStorage')) void start(shown.draft, {}, shown);
    // Another tab may have added or deleted runs meanwhile.
    addEventListener('focus', () => setListed(storedRuns()));
  }, []);
  return { all: all.sort((a, b) => b.time - a.time), shown, progress, error, start, pause, open, remove };
}
