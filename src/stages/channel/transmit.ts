import { axisCount, hasFrame, isComplex } from '../../channel/modulation.js';
import { profileOf } from '../../channel/profiles.js';
import { samples, trueNoise } from '../../engine/regions.js';
import type { Setup, Stage } from '../../engine/stage.js';
import { slotsOf } from '../code/slots.js';
import { drawOwnProfile, transmitOnOwnChannel } from '../own/channel.js';
import { demap } from './demap.js';
import { moveGains, sendFrame } from './frame.js';
import { gainPhase, receivedOf } from './received.js';
import { drawTilted, outwardNoiseOf, tiltNoise } from './tilted.js';

export const KERNEL_CONSTANTS = { u32: { QUADRATURE_STREAM: 4, AMPLITUDE_STREAM: 5, PHASE_STREAM: 6 } };

/** Draws each symbol's true noise level. */
function drawNoise(setup: Setup): Stage {
  const { channel, shape } = setup;
  if (channel.part) return drawOwnProfile(setup);
  if (channel.tilts?.losses) return drawTilted(setup, channel.tilts, channel.tilts.losses);
  return { costs: 'draw', writes: { trueNoise }, ...profileOf(channel).draw(channel, shape.drawnLength) };
}

function transmitSymbols(setup: Setup): Stage[] {
  const { channel, shape } = setup;
  const { bitOfSlot, sent } = slotsOf(setup);
  const { quadrature, amplitude, axisBits, unit } = receivedOf(setup);
  const drawGains: Stage = {
    kernel: 'channel/draw-gains',
    costs: 'draw',
    writes: { amplitude },
    offers: { gainPhase },
    integers: { coherence: channel.coherence ?? 1 },
    team: true,
  };
  const axes = axisCount(channel.modulation);
  const [outwardNoise, outwardQuadrature] = [outwardNoiseOf(setup, 0), outwardNoiseOf(setup, 1)];
  const accesses = shape.slotLength + 4 * shape.drawnLength;
  return [
    drawNoise(setup),
    ...(channel.fading === 'rayleigh' ? [drawGains] : []),
    ...(hasFrame(channel) ? [moveGains(setup)] : []),
    ...(channel.tilts ? tiltNoise(setup, channel.tilts) : []),
    {
      kernel: 'channel/modulate',
      costs: 'draw',
      reads: {
        ...{ sent, amplitude, outwardNoise, outwardQuadrature },
        trueNoise: channel.profile === 'stationary' ? undefined : trueNoise,
      },
      writes: { samples, quadrature },
      tables: { bitOfSlot },
      floats: { steadyLevel: channel.noise, unit },
      integers: { axes, axisBits },
      constants: { AXES: axes, AXIS_BITS: axisBits, IS_TILTED: Boolean(channel.tilts) },
      traffic: { values: accesses, chain: (shape.slotLength + shape.drawnLength) / 2 },
      team: true,
    },
    ...(hasFrame(channel) ? [sendFrame(setup)] : []),
    demap(setup),
  ];
}

/** From the bits sent to the samples, and to the beliefs that the decoder's assumed noise level gives. */
export function transmit(setup: Setup): Stage[] {
  if (setup.channel.ownChannel) return transmitOnOwnChannel(setup);
  if (isComplex(setup.channel)) return transmitSymbols(setup);
  const { channel, shape } = setup;
  const { bitOfSlot, sent, beliefs } = slotsOf(setup);
  const erases = channel.channel === 'bec';
  const isSteady = channel.profile === 'stationary';
  return [
    drawNoise(setup),
    ...(channel.tilts ? tiltNoise(setup, channel.tilts) : []),
    {
      kernel: 'channel/transmit',
      costs: 'draw',
      reads: { sent, trueNoise: isSteady ? undefined : trueNoise, outwardNoise: outwardNoiseOf(setup, 0) },
      // The CPU's kernel makes the beliefs from the stored samples.
      writes: setup.target === 'cpu' ? { samples } : {},
      offers: { samples, beliefs },
      tables: { bitOfSlot },
      floats: { steadyLevel: channel.noise },
      integers: { erases },
      constants: { ERASES: erases, IS_STEADY: isSteady, IS_TILTED: Boolean(channel.tilts) },
      traffic: { values: (isSteady ? 2 : 3) * shape.drawnLength, chain: shape.drawnLength / 2 },
      team: true,
    },
  ];
}
