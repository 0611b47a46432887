import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { decoderVariants } from '../../decoders/settings.js';
import { decoderTitle, describeExperiment, parseResults } from '../../index.js';
import { FileDrop, Question, textOf } from '../components/widgets.js';
import { downloadResults } from './curves.js';
import { framesOf, newRun, type Runs, type SavedRun } from './runs.js';

function summaryOf({ results, time }: SavedRun): string {
  const { config, points } = results;
  const when = new Date(time).toLocaleString('en', { dateStyle: 'medium', timeStyle: 'short' });
  const state = points.every(({ done }) => done) ? '' : ', unfinished';
  return `${decoderVariants(config).map(decoderTitle).join(', ')}; seed ${config.seed}; ${framesOf(results).toLocaleString('en')} frames${state}; ${when}`;
}

interface RunListProps {
  runs: Runs;
  onOpen(run: SavedRun): void;
  onOverlay(run: SavedRun): void;
}

/** The runs that the browser keeps, and the place to drop one from a file. */
export function RunList({ runs, onOpen, onOverlay }: RunListProps): JSX.Element {
  const [doomed, setDoomed] = useState<string>();
  const openFile = async ([file]: File[]): Promise<void> =>
    onOpen(newRun(parseResults(await textOf(file), file.name), file.name));
  return (
    <section class="card" aria-label="Runs">
      <h2>Runs kept in this browser</h2>
      <ul class="runs">
        {runs.all.map((run) => {
          const isShown = run.id === runs.shown?.id;
          const action = (verb: string, onClick: () => void, disabled = false): JSX.Element => (
            <button aria-label={`${verb} ${run.name}`} disabled={disabled} onClick={onClick}>
              {verb}
            </button>
          );
          return (
            <li key={run.id} class="toolbar" aria-current={isShown}>
              <p class="grow">
                <b>{run.name}</b>: {describeExperiment(run.results.config, run.results.traceName)}
                <span class="hint">{summaryOf(run)}</span>
              </p>
              {action('Open', () => onOpen(run), isShown)}
              {action('Overlay', () => onOverlay(run), isShown)}
              {action('Delete', () => setDoomed(run.id))}
              {doomed === run.id && (
                <Question
                  text={`Delete ${run.name}, with its ${framesOf(run.results).toLocaleString('en')} frames?`}
                  refusal="Keep it"
                  onRefuse={() => setDoomed(undefined)}
                >
                  <button onClick={() => downloadResults(run.results)}>Save it as JSON</button>
                  <button onClick={() => runs.remove(run)}>Delete it</button>
                </Question>
              )}
            </li>
          );
        })}
      </ul>
      <FileDrop label="Open a results file, to see it or carry it on" onFiles={openFile} />
    </section>
  );
}
