// The runs that the browser keeps. Each has its own key, so that tabs do not write over each other's.
import { parseResults, type Results } from '../../index.js';
import { EXPERIMENT_FIELDS } from '../fields/experiment.js';
import { completed } from '../form-values.js';
import { stored } from '../storage.js';
import { draftOfResults, type Draft } from './draft.js';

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

export function nextRunName(runs: SavedRun[]): string {
  return `Run ${1 + Math.max(0, ...runs.map(({ name }) => Number(/^Run (\d+)$/.exec(name)?.[1] ?? 0)))}`;
}

/** The results hold the trace, which is too large to store twice. */
export const saveRun = (run: SavedRun): boolean =>
  stored.write(keyOf(run.id), JSON.stringify({ ...run, draft: { ...run.draft, trace: undefined } }));

export const deleteRun = (id: string): void => stored.remove(keyOf(id));

/** Working out a run's rates takes a while, so each is read again only when its text has changed. */
const known = new Map<string, { text: string; run?: SavedRun }>();

function parseRun(text: string): SavedRun | undefined {
  try {
    const saved: SavedRun = JSON.parse(text);
    const results = parseResults(JSON.stringify(saved.results));
    const { config, traceName = 'the results file' } = results;
    const trace = config.trace ? { name: traceName, packed: config.trace } : undefined;
    return {
      ...saved,
      results,
      draft: { ...saved.draft, trace, settings: completed(EXPERIMENT_FIELDS, saved.draft.settings) },
    };
  } catch {
    return undefined;
  }
}

/** The newest first. One that this version cannot read stays in storage, unlisted. */
export function storedRuns(): SavedRun[] {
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
export function adoptSingleRuns(): SavedRun[] {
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
