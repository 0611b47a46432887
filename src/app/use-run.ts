import { proxy } from 'comlink';
import { useEffect, useRef, useState } from 'preact/hooks';
import { parseResults, type Progress, type Results, type SimulationConfig } from '../index.js';
import type { EngineChoice } from './engine/backends.js';
import { engine } from './engine/client.js';
import { EXPERIMENT_FIELDS } from './fields/experiment.js';
import { inPageWords } from './page-words.js';

/** What the page keeps across reloads. Storage can be full or forbidden, and the page then works without it. */
export const stored = {
  read(key: string, where: 'localStorage' | 'sessionStorage' = 'localStorage'): string | null {
    try {
      return window[where].getItem(`w2scan.${key}`);
    } catch {
      return null;
    }
  },
  write(key: string, text: string, where: 'localStorage' | 'sessionStorage' = 'localStorage'): boolean {
    try {
      window[where].setItem(`w2scan.${key}`, text);
      return true;
    } catch {
      return false;
    }
  },
};

/** A tab's own run comes first; a new tab starts with the last run of any. */
function storedResults(): Results | undefined {
  try {
    return parseResults(stored.read('results', 'sessionStorage') ?? stored.read('results') ?? '');
  } catch {
    return undefined;
  }
}

export interface Run {
  results?: Results;
  /** Present while the run goes on. */
  progress?: Omit<Progress, 'results'>;
  error?: string;
  start(config: SimulationConfig, resume?: Results): Promise<void>;
  pause(): void;
}

/** The page's simulation. It is stored after every batch, and goes on by itself after a reload. */
export function useRun(choice: EngineChoice): Run {
  const [results, setResults] = useState(storedResults);
  const [progress, setProgress] = useState<Run['progress']>();
  const [error, setError] = useState<string>();
  const latest = useRef(0);

  function keep(next: Results): void {
    setResults(next);
    const text = JSON.stringify(next);
    stored.write('results', text);
    if (!stored.write('results', text, 'sessionStorage'))
      setError('This browser will not store the results: export them before you reload.');
  }

  function setRunning(isRunning: boolean): number {
    stored.write('running', isRunning ? '1' : '', 'sessionStorage');
    setProgress(isRunning ? { point: 0, fraction: 0, secondsLeft: null } : undefined);
    return ++latest.current;
  }

  async function start(config: SimulationConfig, resume?: Results): Promise<void> {
    const own = setRunning(true);
    setError(undefined);
    const onProgress = ({ results: next, ...rest }: Progress): void => {
      if (own !== latest.current) return;
      keep(next);
      setProgress(rest);
    };
    const outcome = await engine.simulate(choice, config, resume, proxy(onProgress));
    if (own !== latest.current) return;
    setRunning(false);
    if ('value' in outcome) keep(outcome.value);
    if ('error' in outcome) setError(inPageWords(outcome.error.message, EXPERIMENT_FIELDS));
  }

  function pause(): void {
    setRunning(false);
    void engine.stop('simulate');
  }

  useEffect(() => {
    if (results && stored.read('running', 'sessionStorage')) void start(results.config, results);
  }, []);
  return { results, progress, error, start, pause };
}
