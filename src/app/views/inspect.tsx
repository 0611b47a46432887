import { proxy } from 'comlink';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { hasSoftOutputs, isToldNoise } from '../../backend/decoders.js';
import { builtInKind, CHANNELS } from '../../channel/channels.js';
import { bitsPerSymbol } from '../../channel/modulation.js';
import { noiseAxis } from '../../channel/noise-points.js';
import { DECODER_NAMES, type DecoderName } from '../../index.js';
import { indexed, plotFrame, type FramePlot, type Layer } from '../../plot/frame-plot.js';
import { dashed } from '../../setting.js';
import { DECODER_SETTINGS } from '../../settings/decoder.js';
import { describeExperiment } from '../../settings/describe.js';
import { oneOf, wholeNumber } from '../../values.js';
import { Constellation } from '../components/constellation.js';
import { FieldRow, titleOf } from '../components/form.js';
import { Chart, Problem } from '../components/widgets.js';
import { engine, engineChoice } from '../engine/client.js';
import type { FrameRequest, Inspection, Step } from '../engine/inspect.js';
import { EXPERIMENT_FIELDS } from '../fields/experiment.js';
import { fieldsOf, type Settings } from '../fields/field.js';
import { inPageWords } from '../page-words.js';
import { completed } from '../settings.js';
import type { ViewProps } from './view.js';

function Figure({ title, caption, plot }: { title: string; caption: string; plot: FramePlot }): JSX.Element {
  return (
    <section class="card">
      <h2>{title}</h2>
      <p class="hint">{caption}</p>
      <Chart draw={(width, theme) => plotFrame(plot, width, theme)} />
    </section>
  );
}

function WindowFigures({ windowErrors, halfWindow, taps }: Required<Step>): JSX.Element {
  const [best] = halfWindow;
  const errorLayers: Layer[] = [
    { label: 'E(m)', style: 'line', colour: 0, points: indexed(windowErrors, 1) },
    { label: `minimum, m = ${best}`, style: 'crosses', colour: 1, points: [[best, windowErrors[best - 1]]] },
  ];
  const tapLayers: Layer[] = [{ label: 'tap', style: 'stems', colour: 0, points: indexed(taps[0], 1) }];
  return (
    <div class="pair">
      <Figure
        title="Window search"
        caption="A narrow window is noisy, and a wide one blurs the pieces."
        plot={{ xTitle: 'Half window m', yTitle: 'Mean squared error', layers: errorLayers }}
      />
      <Figure
        title="Taps"
        caption="The weight of each neighbour, on either side of a symbol."
        plot={{ xTitle: 'Distance', yTitle: 'Weight', layers: tapLayers, fromZero: true }}
      />
    </div>
  );
}

function Samples({
  inspection: { sent, request, constellation },
  step,
}: {
  inspection: Inspection;
  step: Step;
}): JSX.Element {
  const { modulation } = request.config;
  const caption = 'Crosses mark the bits that the decoder has wrong.';
  if (constellation) {
    const wrong = step.wrongSlots.map((slot) => Math.floor(slot / bitsPerSymbol(modulation)));
    return (
      <section class="card">
        <h2>Received symbols</h2>
        <p class="hint">Divided by the channel's gain. {caption}</p>
        <Constellation points={constellation} modulation={modulation} wrong={wrong} />
      </section>
    );
  }
  const layers: Layer[] = [
    { label: 'sample', style: 'dots', colour: 0, points: indexed(sent.samples) },
    {
      label: 'wrong bit',
      style: 'crosses',
      colour: 1,
      points: step.wrongSlots.map((slot) => [slot, sent.samples[slot]]),
    },
  ];
  return (
    <Figure
      title="Received samples"
      caption={`0 is sent as +1, and 1 as −1. ${caption}`}
      plot={{ xTitle: 'Time slot', yTitle: 'Sample', layers }}
    />
  );
}

function FrameFigures({ inspection, step }: { inspection: Inspection; step: Step }): JSX.Element {
  const { sent, request } = inspection;
  const noiseLayers: Layer[] = [{ label: 'true', style: 'dashed', colour: 4, points: indexed(sent.variance) }];
  if (step.variance)
    noiseLayers.push({
      label: 'estimated',
      style: 'line',
      colour: 2,
      points: indexed(step.variance.map((level) => Math.max(level, 0))),
    });
  const yTitle = CHANNELS[builtInKind(request.config.channel)].levelTitle;
  const untracked = isToldNoise(request.decoder)
    ? 'This decoder is told the true noise.'
    : 'This decoder makes no estimate here: it trusts every sample alike.';
  return (
    <>
      <div class={inspection.constellation ? 'pair' : 'stack'}>
        <Samples inspection={inspection} step={step} />
        <Figure
          title="Noise"
          caption={step.variance ? 'The estimate tells the decoder which samples to trust.' : untracked}
          plot={{ xTitle: 'Time slot', yTitle, layers: noiseLayers, fromZero: true }}
        />
      </div>
      {step.windowErrors && <WindowFigures {...(step as Required<Step>)} />}
    </>
  );
}

function verdict({ passed, wrongBits, wrongSlots }: Step): string {
  const check =
    passed === undefined
      ? 'There is no check without a CRC'
      : !passed
        ? 'The check fails'
        : wrongBits.length > 0
          ? 'The check passes wrongly (a false positive)'
          : 'The check passes';
  return `${check}: ${wrongSlots.length} code bits and ${wrongBits.length} message bits are wrong.`;
}

export function InspectView({ settings, experiment: { config }, isShown }: ViewProps): JSX.Element {
  const [typed, setTyped] = useState<Settings>({ frame: '1' });
  const [inspection, setInspection] = useState<Inspection>();
  const [iteration, setIteration] = useState(1);
  const [searched, setSearched] = useState<number>();
  const [error, setError] = useState<string>();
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
  const form = completed(fields, { ...typed, decoder: typed.decoder ?? config?.decoder.at(-1) });
  const isIndex = /^[1-9]\d{0,14}$/.test(form.frame.trim());
  const choice = engineChoice(settings);
  const request: FrameRequest | undefined =
    config && isIndex
      ? {
          config,
          point: levels.indexOf(form.level),
          decoder: form.decoder as DecoderName,
          frame: Number(form.frame) - 1,
        }
      : undefined;

  useEffect(() => {
    if (!isShown || !request) return;
    void engine.inspect(choice, request).then((outcome) => {
      if ('stopped' in outcome) return;
      setError('error' in outcome ? outcome.error.message : undefined);
      setInspection('value' in outcome ? outcome.value : undefined);
      setIteration(Infinity);
    });
  }, [isShown, JSON.stringify([request, choice])]);

  async function findNext(): Promise<void> {
    if (searched !== undefined) return engine.stop('inspect');
    setSearched(0);
    const outcome = await engine.nextFailed(
      choice,
      request!,
      proxy((frames: number) => setSearched((now) => (now === undefined ? now : frames))),
    );
    setSearched(undefined);
    if ('value' in outcome) setTyped({ ...typed, frame: String(outcome.value + 1) });
    if ('error' in outcome) setError(outcome.error.message);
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
            onChange={(next) => setTyped({ ...next, ...(next.decoder === form.decoder && { decoder: typed.decoder }) })}
            error={isIndex ? undefined : { key: 'frame', message: 'use a whole number from 1' }}
          />
          <button type="button" class="primary" disabled={!request} onClick={findNext}>
            {searched === undefined ? 'Next failed frame' : `Stop (${searched} searched)`}
          </button>
        </div>
        <Problem
          message={
            config
              ? error && inPageWords(error, EXPERIMENT_FIELDS)
              : 'A setting in the Simulate view needs correcting first.'
          }
        />
        {inspection && step && (
          <div class="toolbar">
            {hasSoftOutputs(inspection.request.decoder) && (
              <label class="slider">
                <span>
                  Iteration {step.iteration} of {inspection.steps.at(-1)!.iteration}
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
      {inspection && step && <FrameFigures inspection={inspection} step={step} />}
    </div>
  );
}
