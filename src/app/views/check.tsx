import { proxy } from 'comlink';
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { formatCheckReport, type CheckItem, type CheckReport } from '../../index.js';
import { wordNote } from '../../options/errors.js';
import { formatDuration } from '../../simulate/results/columns.js';
import { CopyButton, Problem } from '../components/widgets.js';
import { engine, engineChoice } from '../engine/client.js';
import type { ViewProps } from './view.js';

export function CheckView({ draft, status }: ViewProps): JSX.Element {
  const [items, setItems] = useState<CheckItem[]>([]);
  const [fraction, setFraction] = useState<number>();
  const [report, setReport] = useState<CheckReport>();
  const [error, setError] = useState<string>();

  const [secondsLeft, setSecondsLeft] = useState<number>();
  const latest = useRef(0);

  /** Whatever the check under way still reports is ignored. */
  function stop(): void {
    latest.current++;
    setFraction(undefined);
    void engine.stop('check');
  }

  function reset(): void {
    stop();
    setItems([]);
    setReport(undefined);
    setError(undefined);
    setSecondsLeft(undefined);
  }

  async function check(): Promise<void> {
    if (fraction !== undefined) return;
    reset();
    setFraction(0);
    const [own, started] = [latest.current, performance.now()];
    const onItem = (item: CheckItem, done: number, total: number): void => {
      if (own !== latest.current) return;
      setItems((earlier) => [...earlier, item]);
      setFraction(done / total);
      setSecondsLeft(((performance.now() - started) / 1000 / done) * (total - done));
    };
    const outcome = await engine.check(engineChoice(draft.settings), proxy(onItem));
    if (own !== latest.current) return;
    stop();
    if ('value' in outcome) setReport(outcome.value);
    if ('error' in outcome) setError(wordNote(outcome.error.note));
  }

  const isStopped = fraction === undefined && !report && !error && items.length > 0;
  const left = secondsLeft === undefined ? '…' : `, about ${formatDuration(secondsLeft)} left`;
  const text = report && `${formatCheckReport(report)}Browser: ${navigator.userAgent}\n`;
  return (
    <div class="stack narrow">
      <section class="card">
        <h2>Does this GPU decode correctly?</h2>
        <p class="hint">
          Drivers differ, and floating point with them. This runs every kernel on your adapter and on the CPU with the
          same frames, compares what comes out, and measures both for a few seconds. On a software adapter it takes
          minutes. Pause a running simulation first, or it will slow the measurement.
        </p>
        <div class="toolbar">
          <button
            type="button"
            class="primary"
            disabled={!status?.adapter}
            aria-disabled={fraction !== undefined}
            onClick={check}
          >
            Run the check
          </button>
          <button type="button" disabled={fraction === undefined} onClick={stop}>
            Stop
          </button>
          {isStopped && <span role="status">Stopped before the end, so there is no verdict.</span>}
          {fraction !== undefined && (
            <div class="status">
              <progress aria-label="Checking" value={fraction} />
              <span>{fraction < 1 ? `Comparing with the CPU${left}` : 'Measuring speed…'}</span>
            </div>
          )}
          {report && (
            <strong role="status" class={report.passed ? 'good' : 'bad'}>
              {report.passed
                ? '✓ This GPU agrees with the CPU.'
                : '✗ This GPU disagrees with the CPU. Use the CPU back end.'}
            </strong>
          )}
          <button type="button" class="link end" onClick={reset}>
            Reset
          </button>
        </div>{' '}
        <Problem message={error ?? (status?.noAdapter && `There is no GPU to check: ${status.noAdapter}.`)} />
        {!report && items.length > 0 && (
          <ul class="checks">
            {items.map(({ name, passed }) => (
              <li key={name} class={passed ? undefined : 'bad'}>
                {passed ? '✓' : '✗'} {name}
              </li>
            ))}
          </ul>
        )}
      </section>
      {text && (
        <section class="card">
          <div class="toolbar">
            <h2>Report</h2>
            <span class="end">
              <CopyButton label="Copy the report" text={text} />
            </span>
          </div>
          <pre data-testid="report">{text}</pre>
        </section>
      )}
    </div>
  );
}
