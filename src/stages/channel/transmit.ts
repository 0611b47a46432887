import { samples, trueNoise } from '../../engine/regions.js';
import type { Setup, Stage } from '../../engine/stage.js';
import { slotsOf } from '../code/slots.js';
import { drawNoise } from './profiles.js';

/** From the bits sent to the samples, and to the beliefs that the decoder's assumed noise level gives. */
export function transmit(setup: Setup): Stage[] {
  const { channel, shape } = setup;
  const { bitOfSlot, sent, beliefs } = slotsOf(setup);
  const isSteady = channel.profile === 'stationary';
  return [
    drawNoise(setup),
    {
      kernel: 'channel/transmit',
      costs: 'draw',
      reads: { sent, trueNoise: isSteady ? undefined : trueNoise },
      // The CPU's kernel makes the beliefs from the stored samples.
      writes: setup.target === 'cpu' ? { samples } : {},
      offers: { samples, beliefs },
      tables: { bitOfSlot },
      floats: { steadyLevel: channel.noise },
      traffic: { values: (isSteady ? 2 : 3) * shape.timeLength, chain: 1.5 * shape.timeLength },
      team: true,
    },
  ];
}
