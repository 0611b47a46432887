// A frame as a receiver's front end gets it: data symbols and pilots, each turned and scaled by a gain that it is not told.
// The other stages see only the data symbols, with their gains' phases taken out; see received.ts.
import type { FrameView } from '../../engine/plan/frame-view.js';
import { trueNoise, valueRegion } from '../../engine/plan/regions.js';
import type { Region, Setup, Stage } from '../../engine/plan/stage.js';
import { isTurning } from '../modulation.js';
import { pilotLayout } from '../pilots.js';
import { gainPhase, receivedOf } from './received.js';

export const KERNEL_CONSTANTS = { u32: { CLARKE_STREAM: 10, TURNING_STREAM: 11, PILOT_STREAM: 12 } };

/** Clarke's fading is a sum of sinusoids: at least 16, and about three for each cycle that the fastest makes in a frame. */
const SINUSOIDS = { least: 16, most: 256, perCycle: 3 };

/** What a stage declares to find its way about a frame. */
export interface Frame {
  length: number;
  tables: Record<'dataPlaces' | 'pilotPlaces' | 'pilotNeighbours', Uint32Array> & { pilotValues: Float32Array };
  /** A region with a value for each symbol, pilots included. */
  region(name: string): Region;
  /** The samples, and the true gains. */
  samples: Record<'frameRe' | 'frameIm', Region>;
  gains: Record<'gainRe' | 'gainIm', Region>;
}

export function frameOn({ channel, shape }: Setup): Frame {
  const { length, data, pilots, values, neighbours } = pilotLayout(channel, shape.slots);
  const region = (name: string): Region => valueRegion(name, () => length);
  return {
    length,
    tables: { dataPlaces: data, pilotPlaces: pilots, pilotValues: values, pilotNeighbours: neighbours },
    region,
    samples: { frameRe: region('frameRe'), frameIm: region('frameIm') },
    gains: { gainRe: region('gainRe'), gainIm: region('gainIm') },
  };
}

/** Draws each symbol's complex gain. Block fading has drawn its own by then. */
export function moveGains(setup: Setup): Stage {
  const { channel } = setup;
  const { length, tables, gains } = frameOn(setup);
  const { amplitude } = receivedOf(setup);
  const { doppler = 0, phaseNoise = 0, carrierOffset = 0 } = channel;
  const isClarke = channel.fading === 'clarke';
  const wanted = 4 * Math.ceil((SINUSOIDS.perCycle * doppler * length) / 4);
  const sinusoids = isClarke ? Math.max(SINUSOIDS.least, Math.min(SINUSOIDS.most, wanted)) : 0;
  const hasBlocks = channel.fading === 'rayleigh';
  return {
    kernel: 'moveGains',
    costs: 'draw',
    reads: { blockAmplitude: hasBlocks ? amplitude : undefined, blockPhase: hasBlocks ? gainPhase : undefined },
    writes: { ...gains, amplitude: isClarke ? amplitude : undefined },
    tables,
    integers: { frameLength: length, sinusoids, isTurning: isTurning(channel) },
    floats: { doppler, phaseStep: phaseNoise / 360, carrierOffset },
    traffic: { values: (sinusoids + 8) * length, chain: (sinusoids / 4 + 3) * length },
  };
}

/** Turns the data symbols' samples by their gains' phases, and sends the pilots. */
export function sendFrame(setup: Setup): Stage {
  const { length, tables, gains, samples: frame } = frameOn(setup);
  const { samples, quadrature } = receivedOf(setup);
  return {
    kernel: 'sendFrame',
    costs: 'draw',
    reads: { samples, quadrature, ...gains, trueNoise: setup.channel.profile === 'stationary' ? undefined : trueNoise },
    writes: frame,
    tables,
    floats: { steadyLevel: setup.channel.noise },
    traffic: { values: 6 * length, chain: 2 * length },
  };
}

/** Reads two regions of a frame into `pairs`, as re, im. */
export function readPairs(view: FrameView, [re, im]: string[], pairs: Float32Array): void {
  const [first, second] = [view.at(re), view.at(im)];
  for (let i = 0, at = 0; i < pairs.length; i += 2, at += view.stride)
    [pairs[i], pairs[i + 1]] = [view.floats[first + at], view.floats[second + at]];
}

export function writePairs(view: FrameView, [re, im]: string[], pairs: Float32Array): void {
  const [first, second] = [view.at(re), view.at(im)];
  for (let i = 0, at = 0; i < pairs.length; i += 2, at += view.stride)
    [view.floats[first + at], view.floats[second + at]] = [pairs[i], pairs[i + 1]];
}
