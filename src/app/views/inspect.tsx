import { proxy } from 'comlink';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { DecoderName } from '../../index.js';
import { indexed, plotFrame, type FramePlot, type Layer } from '../../plot/frame-plot.js';
import { noiseAxis } from '../../simulate/noise-points.js';
import { Fields } from '../components/form.js';
import { Chart, Problem } from '../components/widgets.js';
import { engine, engineChoice } from '../engine/client.js';
import type { FrameRequest, Inspection, Step } from '../engine/inspect.js';
import type { Field, Settings } from '../fields.js';
import { completed } from '../settings.js';
import type { ViewProps } from './view.js';

const DECODERS: DecoderName[] = ['w2scan', 'swscan', 'hmm-scan', 'scan'];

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

function FrameFigures({ inspection: { sent, request }, step }: { inspection: Inspection; step: Step }): JSX.Element {
  const sampleLayers: Layer[] = [
    { label: 'sample', style: 'dots', colour: 0, points: indexed(sent.samples) },
    {
      label: 'wrong bit',
      style: 'crosses',
      colour: 1,
      points: step.wrongSlots.map((slot) => [slot, sent.samples[slot]]),
    },
  ];
  const noiseLayers: Layer[] = [{ label: 'true', style: 'dashed', colour: 4, points: indexed(sent.variance) }];
  if (step.variance)
    noiseLayers.push({
      label: 'estimated',
      style: 'line',
      colour: 2,
      points: indexed(step.variance.map((level) => Math.max(level, 0))),
    });
  const yTitle = request.config.channel === 'bsc' ? 'Crossover' : 'Variance';
  return (
    <>
      <Figure
        title="Received samples"
        caption="±1 plus noise. Crosses mark the code bits that are wrong after this iteration."
        plot={{ xTitle: 'Time slot', yTitle: 'Sample', layers: sampleLayers }}
      />
      <Figure
        title="Noise"
        caption={
          step.variance
            ? 'The estimate from this iteration tells the next one which samples to trust.'
            : 'SCAN makes no estimate: it trusts every sample alike.'
        }
        plot={{ xTitle: 'Time slot', yTitle, layers: noiseLayers, fromZero: true }}
      />
      {step.windowErrors && <WindowFigures {...(step as Required<Step>)} />}
    </>
  );
}

function verdict({ passed, wrongBits, wrongSlots }: Step): string {
  const check = !passed
    ? 'The check fails'
    : wrongBits.length > 0
      ? 'The check passes wrongly (a false positive)'
      : 'The check passes';
  return `${check}: ${wrongSlots.length} code bits and ${wrongBits.length} message bits are wrong.`;
}

export function InspectView({ settings, experiment: { config }, isShown }: ViewProps): JSX.Element {
  const [typed, setTyped] = useState<Settings>({ frame: '0' });
  const [inspection, setInspection] = useState<Inspection>();
  const [iteration, setIteration] = useState(1);
  const [searched, setSearched] = useState<number>();
  const [error, setError] = useState<string>();
  const axis = config && noiseAxis(config);
  const levels = config?.[axis!]!.map(String) ?? [''];
  const fields: Field[] = [
    { key: 'decoder', label: 'Decoder', kind: 'choice', choices: DECODERS },
    { key: 'level', label: `Noise level (${axis ?? 'variance'})`, kind: 'choice', choices: levels },
    { key: 'frame', label: 'Frame index', kind: 'text' },
  ];
  const form = completed(fields, typed);
  const isIndex = /^\d{1,15}$/.test(form.frame.trim());
  const choice = engineChoice(settings);
  const request: FrameRequest | undefined =
    config && isIndex
      ? { config, point: levels.indexOf(form.level), decoder: form.decoder as DecoderName, frame: Number(form.frame) }
      : undefined;

  useEffect(() => {
    if (!isShown || !request) return;
    void engine.inspect(choice, request).then((outcome) => {
      if ('stopped' in outcome) return;
      setError('error' in outcome ? outcome.error.message : undefined);
      if ('value' in outcome) setInspection(outcome.value);
      setIteration(1);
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
    if ('value' in outcome) setTyped({ ...form, frame: String(outcome.value) });
    if ('error' in outcome) setError(outcome.error.message);
  }

  const step = inspection?.steps[Math.min(iteration, inspection.steps.length) - 1];
  return (
    <div class="stack">
      <section class="card" aria-label="Frame">
        <p class="hint">
          The code, channel and seed are those of the Simulate view, so this is a frame of that run, drawn again from
          its index.
        </p>
        <div class="toolbar bottom">
          <Fields
            fields={fields}
            settings={form}
            onChange={setTyped}
            error={isIndex ? undefined : { key: 'frame', message: 'use a whole number from 0' }}
          />
          <button type="button" class="primary" disabled={!request} onClick={findNext}>
            {searched === undefined ? 'Next failed frame' : `Stop (${searched} searched)`}
          </button>
        </div>
        <Problem message={config ? error : 'A setting in the Simulate view needs correcting first.'} />
        {inspection && step && (
          <div class="toolbar">
            <label class="slider">
              <span>
                Iteration {iteration} of {inspection.steps.length}
              </span>
              <input
                type="range"
                min={1}
                max={inspection.steps.length}
                value={iteration}
                onInput={(event) => setIteration(Number(event.currentTarget.value))}
              />
            </label>
            <span role="status" data-testid="verdict">
              Frame {inspection.request.frame}. {verdict(step)}
            </span>
          </div>
        )}
      </section>
      {inspection && step && <FrameFigures inspection={inspection} step={step} />}
    </div>
  );
}
