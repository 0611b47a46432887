import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { iterates } from '../../decoders/decoders.js';
import { DECODER_SETTINGS } from '../../decoders/settings.js';
import { DECODER_NAMES, type DecoderName } from '../../index.js';
import { noiseAxis } from '../../link/noise.js';
import { dashed } from '../../options/setting.js';
import { oneOf, wholeNumber } from '../../options/values.js';
import { describeExperiment } from '../../simulate/config/describe.js';
import { FieldRow, titleOf } from '../components/form.js';
import { Problem } from '../components/widgets.js';
import { engineChoice } from '../engine/client.js';
import type { FrameRequest } from '../engine/inspect.js';
import { EXPERIMENT_FIELDS } from '../fields/experiment.js';
import { fieldsOf, type Settings } from '../fields/field.js';
import { completed } from '../form-values.js';
import { FrameFigures, verdict } from '../inspect/frame-figures.js';
import { useInspection } from '../inspect/use-inspection.js';
import { inPageWords } from '../page-words.js';
import type { ViewProps } from './view.js';

export function InspectView({ draft, experiment: { config }, isShown }: ViewProps): JSX.Element {
  const [typed, setTyped] = useState<Settings>({ frame: '1' });

  const [iteration, setIteration] = useState(Infinity);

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
  const request: FrameRequest | undefined =
    config && isIndex
      ? {
          config,
          point: levels.indexOf(form.level),
          decoder: form.decoder as DecoderName,
          frame: Number(form.frame) - 1,
        }
      : undefined;

  const work = useInspection(isShown ? request : undefined, choice);
  const { inspection, searched, error, isStale } = work;
  useEffect(() => setIteration(Infinity), [inspection]);
  const findNext = async (): Promise<void> => {
    const frame = await work.search();
    if (frame !== undefined) setTyped((now) => ({ ...now, frame: String(frame + 1) }));
  };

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
            type="button"
            class="primary"
            disabled={!request}
            aria-disabled={searched !== undefined}
            onClick={() => searched === undefined && findNext()}
          >
            Next failed frame
          </button>
          <button type="button" disabled={!work.isBusy} onClick={work.stop}>
            Stop
          </button>
          <button type="button" class="link end" onClick={() => (work.retry(), setTyped({ frame: '1' }))}>
            Reset
          </button>
        </div>
        {work.isBusy && (
          <div class="status" data-testid="working">
            <progress aria-label="Working" />
            {searched === undefined ? 'Decoding the frame…' : `Searching: ${searched} frames so far`}
          </div>
        )}
        {!work.isBusy && request && !inspection && !error && (
          <p class="hint">
            Stopped.{' '}
            <button type="button" class="link" onClick={work.retry}>
              Decode the frame
            </button>
          </p>
        )}

        <Problem
          message={
            config
              ? error && inPageWords(error, EXPERIMENT_FIELDS)
              : 'A setting in the Simulate view needs correcting first.'
          }
        />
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
