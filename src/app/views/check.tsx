import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatCheckReport, type CheckItem, type CheckReport } from '../../index.js';
import { noteOf } from '../../options/errors.js';
import { formatDuration } from '../../simulate/results/columns.js';
import { CopyButton, Problem } from '../components/widgets.js';
import { engineChoice, useWork } from '../engine/client.js';
import { inPageWords } from '../fields/field.js';
import type { ViewProps } from '../simulate/draft.js';

interface Checking {
  items: CheckItem[];
  /** Present while the check goes on. */
  fraction?: number;
  secondsLeft?: number;
  report?: CheckReport;
  error?: string;
}

export function CheckView({ draft, status }: ViewProps): JSX.Element {
  const [{ items, fraction, secondsLeft, report, error }, setChecking] = useState<Checking>({ items: [] });
  const work = useWork();

  function stop(shown: CheckItem[]): void {
    work.stop();
    setChecking({ items: shown });
  }

  async function check(): Promise<void> {
    if (fraction !== undefined) return;
    const [found, started]: [CheckItem[], number] = [[], performance.now()];
    setChecking({ items: found, fraction: 0 });
    const outcome = await work
      .run(engineChoice(draft.settings), 'check', null, ([item, done, total]) => {
        found.push(item);
        const secondsEach = (performance.now() - started) / 1000 / done;
        setChecking({ items: found, fraction: done / total, secondsLeft: secondsEach * (total - done) });
      })
      .then(
        (report) => ({ report }),
        (problem) => ({ error: inPageWords(noteOf(problem)) }),
      );
    setChecking({ items: found, ...outcome });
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
          <button class="primary" disabled={!status?.adapter} aria-disabled={fraction !== undefined} onClick={check}>
            Run the check
          </button>
          <button disabled={fraction === undefined} onClick={() => stop(items)}>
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
          <button class="link end" onClick={() => stop([])}>
            Reset
          </button>
        </div>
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
