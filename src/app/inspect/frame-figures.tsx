import type { JSX } from 'preact';
import { isToldNoise } from '../../decoders/decoders.js';
import { builtInKind, CHANNELS } from '../../link/channel.js';
import { bitsPerSymbol } from '../../link/constellations.js';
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

const sizesOf = (gains: Float32Array): Float32Array =>
  new Float32Array(gains.length / 2).map((_, t) => Math.hypot(gains[2 * t], gains[2 * t + 1]));

/** In degrees, each within half a turn of `beside` or else of the one before, so that no line jumps by a whole turn. */
function phasesOf(gains: Float32Array, beside?: Float32Array): Float32Array {
  const phases = new Float32Array(gains.length / 2);
  for (let t = 0; t < phases.length; t++) {
    const phase = (180 / Math.PI) * Math.atan2(gains[2 * t + 1], gains[2 * t]);
    phases[t] = phase + 360 * Math.round(((beside?.[t] ?? phases[t - 1] ?? 0) - phase) / 360);
  }
  return phases;
}

function GainFigures({ drawn, found }: { drawn?: Float32Array; found: Float32Array }): JSX.Element {
  const truth = drawn ?? found.map((_, i) => 1 - (i % 2));
  const layers = (real: Float32Array, estimated: Float32Array): Layer[] => [
    { label: 'true', style: 'dashed', colour: 4, points: indexed(real) },
    { label: 'estimated', style: 'line', colour: 2, points: indexed(estimated) },
  ];
  const phases = phasesOf(truth);
  return (
    <div class="pair">
      <Figure
        title="Channel gain"
        caption="The first estimate rests on the pilots alone."
        plot={{ xTitle: 'Symbol', yTitle: 'Size', layers: layers(sizesOf(truth), sizesOf(found)), fromZero: true }}
      />
      <Figure
        title="Phase"
        caption="When it is tracked, each round adds what the decoder believes of the data."
        plot={{ xTitle: 'Symbol', yTitle: 'Degrees', layers: layers(phases, phasesOf(found, phases)) }}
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
      {step.channelGains && <GainFigures drawn={sent.gains} found={step.channelGains} />}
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
