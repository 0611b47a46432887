import type { JSX } from 'preact';
import { isToldNoise } from '../../backend/decoders.js';
import { builtInKind, CHANNELS } from '../../channel/channels.js';
import { bitsPerSymbol } from '../../channel/modulation.js';
import { indexed, plotFrame, type FramePlot, type Layer } from '../../plot/frame-plot.js';
import { Constellation } from '../components/constellation.js';
import { Chart } from '../components/widgets.js';
import type { Inspection, Step } from '../engine/inspect.js';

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

export function FrameFigures({ inspection, step }: { inspection: Inspection; step: Step }): JSX.Element {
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

export function verdict({ passed, wrongBits, wrongSlots }: Step): string {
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
