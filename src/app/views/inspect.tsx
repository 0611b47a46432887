import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { iterates } from '../../decoders/decoders.js';
import { DECODER_SETTINGS } from '../../decoders/settings.js';
import { DECODER_NAMES, type DecoderName } from '../../index.js';
import { noiseAxis } from '../../link/noise.js';
import { type Note, noteOf } from '../../options/errors.js';
import { dashed } from '../../options/setting.js';
import { oneOf, wholeNumber } from '../../options/values.js';
import { describeExperiment } from '../../simulate/config/describe.js';
import { FieldRow } from '../components/form.js';
import { FrameFigures, verdict } from '../components/frame-figures.js';
import { Problem } from '../components/widgets.js';
import { engineChoice, useWork } from '../engine/client.js';
import type { Inspection } from '../engine/inspect.js';
import { EXPERIMENT_FIELDS } from '../fields/experiment.js';
import { completed, fieldsOf, inPageWords, type Settings, titleOf } from '../fields/field.js';
import type { ViewProps } from '../simulate/draft.js';

/** The answer to the request that `key` stands for. A stopped one has neither an inspection nor an error. */
interface Answer {
  key: string;
  inspection?: Inspection;
  error?: Note;
}

export function InspectView({ draft, experiment: { config }, isShown }: ViewProps): JSX.Element {
  const [typed, setTyped] = useState<Settings>({ frame: '1' });
  const [iteration, setIteration] = useState(Infinity);
  const [answer, setAnswer] = useState<Answer>();
  // The frames searched so far, while a search goes on.
  const [searched, setSearched] = useState<number>();
  const [tries, setTries] = useState(0);
  const work = useWork();

  const axis = config && noiseAxis(config);
  const levels = config?.[axis!]!.map(String) ?? [''];
  const unit = titleOf(dashed(axis ?? 'variance'));
  const fields = fieldsOf({
    decoder: { ...DECODER_SETTINGS.decoder, default: DECODER_NAMES[0] },
    level: {
      type: oneOf(levels),
      default: levels[0],
      label: `Noise: ${unit}`,
      help: 'One of the levels of the Simulate view.',
    },
    frame: { type: wholeNumber(1), label: 'Frame', help: "Which of the run's frames, from 1." },
  });
  const form = completed(fields, {
    ...typed,
    decoder: typed.decoder ?? config?.decoder.at(-1),
    level: levels.includes(typed.level) ? typed.level : '',
  });
  const isIndex = /^[1-9]\d{0,14}$/.test(form.frame.trim());
  const choice = engineChoice(draft.settings);
  const [point, decoder, frame] = [levels.indexOf(form.level), form.decoder as DecoderName, Number(form.frame) - 1];
  const request = isShown && config && isIndex ? { config, point, decoder, frame } : undefined;
  const key = JSON.stringify([request, choice, tries]);
  // While a new request is worked on, the last inspection stays on the page.
  const isStale = request !== undefined && answer?.key !== key;
  const isBusy = isStale || searched !== undefined;
  const [inspection, error] = [request && answer?.inspection, isStale ? undefined : answer?.error];
  const fail = (problem: unknown): void => setAnswer({ key, error: noteOf(problem) });

  useEffect(() => {
    if (!request) return;
    setSearched(undefined);
    work.run(choice, 'inspectFrame', request).then((inspection) => setAnswer({ key, inspection }), fail);
  }, [key]);
  useEffect(() => setIteration(Infinity), [inspection]);

  async function findNext(): Promise<void> {
    setSearched(0);
    const show = (failed: number): void => setTyped((now) => ({ ...now, frame: String(failed + 1) }));
    await work.run(choice, 'nextFailedFrame', request!, setSearched).then(show, fail);
    setSearched(undefined);
  }

  function stop(): void {
    work.stop();
    setSearched(undefined);
    if (isStale) setAnswer({ key });
  }

  const position = Math.min(iteration, inspection?.steps.length ?? 1);
  const step = inspection?.steps[position - 1];
  return (
    <div class="stack">
      <section class="card" aria-label="Frame">
        {config && <h2>{describeExperiment(config)}</h2>}
        <p class="hint">
          The code, channel and seed are those of the Simulate view, so this is a frame of
          {config?.sampling ? ' a plain run with them, not a weighted one.' : ' that run, drawn again.'}
        </p>
        <div class="toolbar bottom">
          <FieldRow
            subject="the frame"
            fields={fields}
            settings={form}
            onChange={(next) => setTyped({ ...typed, ...next })}
            error={isIndex ? undefined : { key: 'frame', message: 'use a whole number from 1' }}
          />
          <button
            class="primary"
            disabled={!request}
            aria-disabled={searched !== undefined}
            onClick={() => searched === undefined && findNext()}
          >
            Next failed frame
          </button>
          <button disabled={!isBusy} onClick={stop}>
            Stop
          </button>
          <button class="link end" onClick={() => (setTries(tries + 1), setTyped({ frame: '1' }))}>
            Reset
          </button>
        </div>
        {isBusy && (
          <div class="status" data-testid="working">
            <progress aria-label="Working" />
            {searched === undefined ? 'Decoding the frame…' : `Searching: ${searched} frames so far`}
          </div>
        )}
        {!isBusy && request && !inspection && !error && (
          <p class="hint">
            Stopped.{' '}
            <button class="link" onClick={() => setTries(tries + 1)}>
              Decode the frame
            </button>
          </p>
        )}

        <Problem message={error && inPageWords(error, EXPERIMENT_FIELDS)} />
        {!config && <Problem message="A setting in the Simulate view needs correcting first." />}
        {inspection && step && !isStale && (
          <div class="toolbar">
            {(iterates(inspection.request.decoder) || inspection.stepsAreRounds) && (
              <label class="slider">
                <span>
                  {inspection.stepsAreRounds ? 'Round' : 'Iteration'} {step.iteration} of{' '}
                  {inspection.steps.at(-1)!.iteration}
                </span>
                <input
                  type="range"
                  min={1}
                  max={inspection.steps.length}
                  value={position}
                  onInput={(event) => setIteration(Number(event.currentTarget.value))}
                />
              </label>
            )}
            <span role="status" data-testid="verdict">
              Frame {inspection.request.frame + 1}. {verdict(step)}
            </span>
          </div>
        )}
      </section>
      {inspection && step && (
        <div class="stack" aria-busy={isStale}>
          <FrameFigures inspection={inspection} step={step} />
        </div>
      )}
    </div>
  );
}
