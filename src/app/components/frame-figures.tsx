import type { JSX } from 'preact';
import { isToldNoise } from '../../decoders/decoders.js';
import { builtInKind, CHANNELS } from '../../link/channel.js';
import { bitsPerSymbol, constellationOf, type Modulation } from '../../link/constellations.js';
import { unitGains } from '../../link/modulation.js';
import { range } from '../../link/tools.js';
import { type FramePlot, indexed, type Layer, plotFrame } from '../../plot/frame-plot.js';
import type { Point } from '../../plot/svg.js';
import type { Inspection, Step } from '../engine/inspect.js';
import { Card, Chart } from './widgets.js';

function Figure({ title, caption, plot }: { title: string; caption?: string; plot: FramePlot }): JSX.Element {
  return (
    <Card title={title} hint={caption}>
      <Chart draw={(width, theme) => plotFrame(plot, width, theme)} />
    </Card>
  );
}

interface NoiseProps {
  title: string;
  caption?: string;
  yTitle: string;
  truth?: Float32Array;
  estimate?: Float32Array;
}

export function NoiseFigure({ yTitle, truth, estimate, ...words }: NoiseProps): JSX.Element {
  const layers = trackLayers(
    truth,
    estimate?.map((level) => Math.max(level, 0)),
  );
  return <Figure {...words} plot={{ xTitle: 'Time slot', yTitle, layers, fromZero: true }} />;
}

function trackLayers(truth?: Float32Array, estimate?: Float32Array): Layer[] {
  const layers: Layer[] = truth ? [{ label: 'true', style: 'dashed', colour: 4, points: indexed(truth) }] : [];
  return estimate ? [...layers, { label: 'estimated', style: 'line', colour: 2, points: indexed(estimate) }] : layers;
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
  const truth = drawn ?? unitGains(found);
  const phases = phasesOf(truth);
  return (
    <div class="pair">
      <Figure
        title="Channel gain"
        caption="The first estimate rests on the pilots alone."
        plot={{ xTitle: 'Symbol', yTitle: 'Size', layers: trackLayers(sizesOf(truth), sizesOf(found)), fromZero: true }}
      />
      <Figure
        title="Phase"
        caption="When it is tracked, each round adds what the decoder believes of the data."
        plot={{ xTitle: 'Symbol', yTitle: 'Degrees', layers: trackLayers(phases, phasesOf(found, phases)) }}
      />
    </div>
  );
}

interface FrameProps {
  inspection: Inspection;
  step: Step;
}

function Samples({ inspection: { sent, request, constellation }, step }: FrameProps): JSX.Element {
  const { modulation } = request.config;
  const caption = 'Crosses mark the bits that the decoder has wrong.';
  if (constellation) {
    const wrong = step.wrongSlots.map((slot) => Math.floor(slot / bitsPerSymbol(modulation)));
    const words = { title: 'Received symbols', caption: `Divided by the channel's gain. ${caption}` };
    return <Constellation {...words} points={constellation} modulation={modulation} wrong={wrong} />;
  }
  const wrong = step.wrongSlots.map((slot): [number, number] => [slot, sent.samples[slot]]);
  const layers: Layer[] = [
    { label: 'sample', style: 'dots', colour: 0, points: indexed(sent.samples) },
    { label: 'wrong bit', style: 'crosses', colour: 1, points: wrong },
  ];
  return (
    <Figure
      title="Received samples"
      caption={`0 is sent as +1, and 1 as −1. ${caption}`}
      plot={{ xTitle: 'Time slot', yTitle: 'Sample', layers }}
    />
  );
}

export function FrameFigures({ inspection, step }: FrameProps): JSX.Element {
  const { sent, request } = inspection;
  const yTitle = CHANNELS[builtInKind(request.config.channel)].levelTitle;
  const untracked = isToldNoise(request.decoder)
    ? 'This decoder is told the true noise.'
    : 'This decoder makes no estimate here: it trusts every sample alike.';
  return (
    <>
      <div class={inspection.constellation ? 'pair' : 'stack'}>
        <Samples inspection={inspection} step={step} />
        <NoiseFigure
          title="Noise"
          caption={step.variance ? 'The estimate tells the decoder which samples to trust.' : untracked}
          yTitle={yTitle}
          truth={sent.variance}
          estimate={step.variance}
        />
      </div>
      {step.channelGains && <GainFigures drawn={sent.gains} found={step.channelGains} />}
      {step.windowErrors && <WindowFigures {...(step as Required<Step>)} />}
    </>
  );
}

export function verdict({ passed, wrongBits, wrongSlots }: Step): string {
  const passes = wrongBits.length > 0 ? 'The check passes wrongly (a false positive)' : 'The check passes';
  const check = passed === undefined ? 'There is no check without a CRC' : passed ? passes : 'The check fails';
  return `${check}: ${wrongSlots.length} code bits and ${wrongBits.length} message bits are wrong.`;
}

interface ConstellationProps {
  title: string;
  caption: string;
  points: Float32Array;
  modulation?: Modulation;
  wrong?: number[];
}

/** Complex samples, divided by their gains, beside the symbols that could have been sent. */
export function Constellation({ points, modulation, wrong, ...words }: ConstellationProps): JSX.Element {
  // Nearly all points fit. The rest, such as those of a deep fade, are drawn on the edge.
  const reach = Math.max(2.2, 1.1 * points.map(Math.abs).sort()[Math.floor(0.97 * points.length)]);
  const at = (symbol: number): Point => [points[2 * symbol], points[2 * symbol + 1]];
  const layers: Layer[] = [
    { label: 'sample', style: 'dots', colour: 0, points: range(points.length / 2).map(at) },
    { label: 'ideal', style: 'rings', colour: 4, points: constellationOf(modulation).points as Point[] },
  ];
  if (wrong) layers.push({ label: 'wrong bit', style: 'crosses', colour: 1, points: wrong.map(at) });
  return <Figure {...words} plot={{ xTitle: 'I', yTitle: 'Q', layers, reach }} />;
}
