// A frame as a receiver's front end gets it: data symbols and pilots, each turned and scaled by a gain that it is not told.
// The other stages see only the data symbols, with their gains' phases taken out; see demap.ts.
import { trueNoise, valueRegion } from '../../engine/plan/regions.js';
import type { Region, Setup, Stage } from '../../engine/plan/stage.js';
import { isTurning } from '../modulation.js';
import { pilotLayout } from '../pilots.js';
import { gainPhase, receivedOf } from './demap.js';

export const KERNEL_CONSTANTS = { u32: { CLARKE_STREAM: 10, TURNING_STREAM: 11, PILOT_STREAM: 12 } };

/** Clarke's fading is a sum of sinusoids: at least 16, and about three for each cycle that the fastest makes in a frame. */
const SINUSOIDS = { least: 16, most: 256, perCycle: 3 };

/** What a stage declares to find its way about a frame. */
export interface Frame {
  /** In symbols, pilots included. */
  length: number;
  tables: Record<'dataPlaces' | 'pilotPlaces' | 'pilotNeighbours', Uint32Array> & { pilotValues: Float32Array };
  /** The samples, and the true gains. */
  frame: Region;
  gains: Region;
}

/** A region of complex numbers: re, im, re, im. */
export const pairsOf = (name: string, length: number): Region => valueRegion(name, () => 2 * length);

export function frameOn({ channel, shape }: Setup): Frame {
  const { length, data, pilots, values, neighbours } = pilotLayout(channel, shape.slots);
  const tables = { dataPlaces: data, pilotPlaces: pilots, pilotValues: values, pilotNeighbours: neighbours };
  return { length, tables, frame: pairsOf('frame', length), gains: pairsOf('gains', length) };
}

/** The noise levels, unless a kernel can take `steadyLevel` for all. */
export const movingNoise = ({ channel }: Setup): Region | undefined =>
  channel.profile === 'stationary' ? undefined : trueNoise;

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
    writes: { gains, amplitude: isClarke ? amplitude : undefined },
    tables,
    integers: { frameLength: length, sinusoids, isTurning: isTurning(channel) },
    floats: { doppler, phaseStep: phaseNoise / 360, carrierOffset },
    traffic: { values: (sinusoids + 8) * length, chain: (sinusoids / 4 + 3) * length },
  };
}

/** Turns the data symbols' samples by their gains' phases, and sends the pilots. */
export function sendFrame(setup: Setup): Stage {
  const { length, tables, gains, frame } = frameOn(setup);
  const { samples, quadrature } = receivedOf(setup);
  return {
    kernel: 'sendFrame',
    costs: 'draw',
    reads: { samples, quadrature, gains, trueNoise: movingNoise(setup) },
    writes: { frame },
    tables,
    floats: { steadyLevel: setup.channel.noise },
    traffic: { values: 6 * length, chain: 2 * length },
  };
}
