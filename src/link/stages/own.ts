// The host stages that call a user's noise profile or channel.
import { slotsOf } from '../../code/stages/slots.js';
import { FrameView, identity, readIdentity, type HostKernel } from '../../engine/plan/frame-view.js';
import { samples, trueNoise } from '../../engine/plan/regions.js';
import type { Setup, Stage } from '../../engine/plan/stage.js';
import { callPart, type PartReference } from '../../options/parts.js';
import { modulate, type Modulation } from '../constellations.js';
import { frameRandom } from '../own-parts.js';
import { believe } from './demap.js';

/** Larger variances and LLRs say no more. */
const MOST_OWN_VALUE = 1e20;

/** Fills a region of `size` values, with zeros after the given ones. */
function fillRegion(view: FrameView, region: string, size: number, values: ArrayLike<number>): void {
  const { floats, stride } = view;
  for (let i = 0, at = view.at(region); i < size; i++, at += stride)
    floats[at] = i < values.length ? Math.max(-MOST_OWN_VALUE, Math.min(MOST_OWN_VALUE, values[i])) : 0;
}

/** Fills a region with the variances that a host stage's part returns. */
export function setLevels(
  view: FrameView,
  region: string,
  data: unknown,
  input: object,
  { symbols, timeLength }: Record<string, number>,
): void {
  const expected = {
    length: symbols,
    what: 'finite variances from 0',
    accepts: (level: number) => level >= 0 && level < Infinity,
  };
  const levels = callPart((data as { part: PartReference }).part, readIdentity(view).frame, input, expected);
  fillRegion(view, region, timeLength, levels);
}

export function drawOwnProfile({ channel: { part, noise }, shape: { symbols, timeLength } }: Setup): Stage {
  return {
    ...{ kernel: 'ownProfile', onHost: true, costs: 'draw' },
    reads: { identity },
    writes: { trueNoise },
    integers: { symbols, timeLength },
    floats: { meanVariance: noise },
    data: { part },
  };
}

export const ownProfile: HostKernel = (view, { symbols, timeLength, meanVariance }, data) => {
  const input = { length: symbols, meanVariance, ...frameRandom(readIdentity(view).words) };
  setLevels(view, 'trueNoise', data, input, { symbols, timeLength });
};

interface ChannelData {
  part: PartReference;
  modulation?: Modulation;
  bitOfSlot: Uint32Array;
}

/** From the bits sent to beliefs. To all other stages the frame is BPSK, whose samples are the LLRs. */
export function transmitOnOwnChannel(setup: Setup): Stage[] {
  const { part, ownChannel, noise } = setup.channel;
  const { slots, timeLength } = setup.shape;
  const { bitOfSlot, sent } = slotsOf(setup);
  const call: Stage = {
    ...{ kernel: 'ownChannel', onHost: true, costs: 'draw' },
    reads: { identity, sent },
    writes: { samples, trueNoise },
    integers: { slots, timeLength },
    floats: { variance: noise },
    data: { part: part!, ...ownChannel, bitOfSlot } satisfies ChannelData,
  };
  return [call, believe(setup, samples)];
}

export const ownChannel: HostKernel = (view, { slots, timeLength, variance }, data) => {
  const { part, modulation, bitOfSlot } = data as ChannelData;
  const { words, frame } = readIdentity(view);
  const bits = new Uint8Array(slots);
  view.readBits('sent', bitOfSlot, bits);
  const input = { symbols: new Float32Array(modulate(bits, modulation)), variance, ...frameRandom(words) };
  const llrs = callPart(part, frame, input, { length: slots, what: 'LLRs', accepts: (llr) => !Number.isNaN(llr) });
  fillRegion(view, 'samples', timeLength, llrs);
  view.write('trueNoise', new Float32Array(timeLength).fill(variance));
};
