// The runs that the browser keeps. Each has its own key, so that tabs do not write over each other's.
import { useEffect, useState } from 'preact/hooks';
import { parseResults, type Results } from '../../index.js';
import type { ExperimentOptions } from '../../simulate/config/experiment.js';
import type { Progress } from '../../simulate/run.js';
import { useWork } from '../engine/client.js';
import type { EngineChoice } from '../engine/worker.js';
import { EXPERIMENT_FIELDS, problemOf } from '../fields/experiment.js';
import { completed } from '../fields/field.js';
import { stored } from '../storage.js';
import { type Draft, draftOfResults } from './draft.js';

export interface SavedRun {
  id: string;
  name: string;
  /** When it was started or opened, in milliseconds since 1970. */
  time: number;
  /** The settings that give its counts. */
  draft: Draft;
  results: Results;
}

const keyOf = (id: string): string => `run.${id}`;

export const framesOf = ({ points }: Results): number => points.reduce((sum, point) => sum + point.frames, 0);

export function newRun(results: Results, name: string, draft = draftOfResults(results)): SavedRun {
  return { id: `${Date.now()}-${Math.random().toString(36).slice(2)}`, name, time: Date.now(), draft, results };
}

function nextRunName(runs: SavedRun[]): string {
  return `Run ${1 + Math.max(0, ...runs.map(({ name }) => Number(/^Run (\d+)$/.exec(name)?.[1] ?? 0)))}`;
}

/** The results hold the trace, which is too large to store twice. */
const saveRun = (run: SavedRun): boolean =>
  stored.write(keyOf(run.id), JSON.stringify({ ...run, draft: { ...run.draft, trace: undefined } }));

const deleteRun = (id: string): void => stored.remove(keyOf(id));

/** Working out a run's rates takes a while, so each is read again only when its text has changed. */
const known = new Map<string, { text: string; run?: SavedRun }>();

function parseRun(text: string): SavedRun | undefined {
  try {
    const saved: SavedRun = JSON.parse(text);
    const results = parseResults(JSON.stringify(saved.results));
    const { config, traceName = 'the results file' } = results;
    const trace = config.trace ? { name: traceName, packed: config.trace } : undefined;
    const settings = completed(EXPERIMENT_FIELDS, { ...saved.draft.settings, generator: config.generator });
    return { ...saved, results, draft: { ...saved.draft, trace, settings } };
  } catch {
    return undefined;
  }
}

/** The newest first. One that this version cannot read stays in storage, unlisted. */
function storedRuns(): SavedRun[] {
  const runs = stored.keys().flatMap((key) => {
    const text = key.startsWith(keyOf('')) && stored.read(key);
    if (!text) return [];
    if (known.get(key)?.text !== text) known.set(key, { text, run: parseRun(text) });
    return known.get(key)!.run ?? [];
  });
  return runs.sort((a, b) => b.time - a.time);
}

/**
 * Version 0.1 kept one run for all tabs, and each tab's own. Moves them into the list, and returns them, this tab's first.
 * One that cannot be stored there stays where it was.
 */
function adoptSingleRuns(): SavedRun[] {
  const texts = (['sessionStorage', 'localStorage'] as const).map(
    (where) => [where, stored.read('results', where)] as const,
  );
  const adopted = new Map<string, SavedRun>();
  for (const [where, text] of texts) {
    if (!text) continue;
    try {
      if (!adopted.has(text)) adopted.set(text, newRun(parseResults(text), nextRunName(storedRuns())));
      stored.remove('results', where);
      if (!saveRun(adopted.get(text)!)) stored.write('results', text, where);
    } catch {
      // It is no run of ours.
    }
  }
  return [...adopted.values()];
}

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
  const work = useWork();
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

  function setRunning(isRunning: boolean): void {
    stored.write('running', isRunning ? '1' : '', 'sessionStorage');
    setProgress(isRunning ? { point: 0, fraction: 0, secondsLeft: null } : undefined);
    setListed(storedRuns());
  }

  async function start(given: Draft, options: ExperimentOptions, resume?: SavedRun): Promise<void> {
    setRunning(true);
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
      update(results);
      setProgress(rest);
    };
    await work
      .run(choice, 'simulate', { ...options, resume: resume?.results, traceName: draft.trace?.name }, onProgress)
      .then(update, (problem) => setError(problemOf(problem)));
    setRunning(false);
  }

  function pause(): void {
    setRunning(false);
    work.stop();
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
