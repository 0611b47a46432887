// The stages from the bits sent to the samples.
import { slotsOf, staging } from '../../code/stages/slots.js';
import { drawOwnProfile, transmitOnOwnChannel } from '../../decoders/own-parts.js';
import {
  outcome,
  roundUp,
  samples,
  timeValues,
  trueNoise,
  valueRegion,
  wordRegion,
} from '../../engine/plan/regions.js';
import { type Region, type Setup, type Stage, TEAM, UNUSED } from '../../engine/plan/stage.js';
import { TILT_COUNT, type Tilts } from '../channel.js';
import { axisCount } from '../constellations.js';
import { hasFrame, isComplex, isTurning } from '../modulation.js';
import { profileOf, statesOf } from '../profiles.js';
import { CLASS_COUNT, CLASS_SHIFT, FIRST_CLASS, logMeanFactor, noiseTiltsOf } from '../tilts.js';
import { clamp } from '../tools.js';
import { demap, frameOn, gainPhase, receivedRegions, symbolParts } from './demap.js';

/** Clarke's fading is a sum of sinusoids: at least 16, and about three for each cycle that the fastest makes in a frame. */
const SINUSOIDS = { least: 16, most: 256, perCycle: 3 };

/** The noise levels, unless a kernel can take `steadyLevel` for all. */
const movingNoise = ({ channel }: Setup): Region | undefined =>
  channel.profile === 'stationary' ? undefined : trueNoise;

/** Draws each symbol's complex gain. Block fading has drawn its own by then. */
function moveGains(setup: Setup): Stage {
  const { channel } = setup;
  const { length, tables, gains } = frameOn(setup);
  const { amplitude } = receivedRegions(setup);
  const { doppler = 0, phaseNoise = 0, carrierOffset = 0 } = channel;
  const isClarke = channel.fading === 'clarke';
  const wanted = roundUp(SINUSOIDS.perCycle * doppler * length, 4);
  const sinusoids = isClarke ? clamp(wanted, SINUSOIDS.least, SINUSOIDS.most) : 0;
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
function sendFrame(setup: Setup): Stage {
  const { length, tables, gains, frame } = frameOn(setup);
  const { samples, quadrature } = receivedRegions(setup);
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

// Importance sampling's stages. Each draws its part of a frame under the frame's own tilt, and finds its chance under all.

/** For each tilt, log₂ of the frame's chance under it over its true one. */
const logRatios = valueRegion('logRatios', () => TILT_COUNT);
/** An axis's noise, counted away from 0: −2 is a flip, and −1 an erasure. */
const OUTWARD_NOISE = [timeValues('outwardNoise'), timeValues('outwardQuadrature')];

/** That of each axis that is tilted. BPSK's imaginary axis harms no bit. */
const outwardNoiseOf = ({ channel }: Setup): Region[] =>
  OUTWARD_NOISE.slice(0, channel.tilts ? axisCount(channel.modulation) : 0);

/** Draws each piece's noise level. */
function drawTilted({ channel, shape }: Setup, { mixture }: Tilts, losses: number[]): Stage {
  const states = statesOf(channel);
  const { first, later } = profileOf(channel).lengthThresholds!(channel, shape.timeLength);
  const pieces = 1 + shape.symbols / (later.findIndex((threshold) => threshold >= 2 ** 31) + 1 || shape.symbols);
  const accesses = shape.drawnLength / 4 + pieces * (Math.log2(shape.timeLength) + 4 * states.length);
  return {
    kernel: 'drawTilted',
    costs: 'draw',
    writes: { trueNoise, logRatios },
    tables: {
      firstThresholds: first,
      thresholds: later,
      levels: Float32Array.from(states, ({ level }) => level),
      shares: Float32Array.from(states, ({ share }) => share),
      losses: Float32Array.from(losses),
      strengths: Float32Array.from(mixture, (tilt) => tilt.states),
    },
    traffic: { values: shape.drawnLength + accesses, chain: accesses },
  };
}

/** Draws the noise of each axis, and then weighs the frame by its true chance over its mean chance under all tilts. */
function tiltNoise(setup: Setup): Stage[] {
  const { channel, shape } = setup;
  if (!channel.tilts) return [];
  const { mixture, losses } = channel.tilts;
  // Rounded first, so that a frame is weighed by the very tilt that drew it.
  const tilts = mixture
    .flatMap((tilt) => noiseTiltsOf(channel, tilt))
    .map(({ pull, bend }) => ({ pull: Math.fround(pull), bend: Math.fround(bend) }));
  const tables = {
    pulls: Float32Array.from(tilts, ({ pull }) => pull),
    bends: Float32Array.from(tilts, ({ bend }) => bend),
    logMeans: Float32Array.from(tilts, logMeanFactor),
  };
  const { amplitude } = receivedRegions(setup);
  const ofAxis = (outwardNoise: Region, axis: number): Stage => ({
    kernel: 'tiltNoise',
    costs: 'draw',
    reads: { trueNoise, amplitude, earlierRatios: losses || axis > 0 ? logRatios : undefined },
    writes: { outwardNoise, logRatios },
    tables,
    integers: { axis },
    constants: { ERASES: channel.channel === 'bec' },
    traffic: { values: 3 * shape.drawnLength, chain: shape.drawnLength },
  });
  return [
    ...outwardNoiseOf(setup).map(ofAxis),
    { kernel: 'weighFrame', costs: 'draw', reads: { logRatios, outcome }, writes: { outcome } },
  ];
}

/** The paper's channel as a count, and a word for each piece: where it ends, and below that which of at most 256 states it has. */
const pieces = wordRegion('pieces', ({ drawnLength }) => 1 + drawnLength);
const PIECE_STATE_BITS = 8;

/** Draws each symbol's true noise level. */
function drawNoise(setup: Setup): Stage {
  const { channel, shape } = setup;
  if (channel.part) return drawOwnProfile(setup);
  if (channel.tilts?.losses) return drawTilted(setup, channel.tilts, channel.tilts.losses);
  const results = channel.profile === 'piecewise' ? { offers: { trueNoise, pieces } } : { writes: { trueNoise } };
  return { costs: 'draw', ...results, ...profileOf(channel).draw(channel, shape.drawnLength) };
}

/** Whether a list of pieces is less to read than a level for each symbol. Each member of a team may read all of the list. */
function hasLongPieces({ channel: { profile, part, tilts, lambda }, target }: Setup): boolean {
  return target === 'gpu' && profile === 'piecewise' && !part && !tilts && lambda >= TEAM;
}

function transmitSymbols(setup: Setup): Stage[] {
  const { channel, shape } = setup;
  const { bitOfSlot, sent } = slotsOf(setup);
  const { quadrature, amplitude } = receivedRegions(setup);
  const drawGains: Stage = {
    kernel: 'drawGains',
    costs: 'draw',
    writes: { amplitude },
    offers: { gainPhase },
    integers: { coherence: channel.coherence ?? 1 },
  };
  const { points, constants } = symbolParts(setup, 'sent');
  const [outwardNoise, outwardQuadrature] = outwardNoiseOf(setup);
  const accesses = shape.slotLength + 4 * shape.drawnLength;
  return [
    drawNoise(setup),
    ...(channel.fading === 'rayleigh' ? [drawGains] : []),
    ...(hasFrame(channel) ? [moveGains(setup)] : []),
    ...tiltNoise(setup),
    {
      kernel: 'modulate',
      costs: 'draw',
      reads: { sent, amplitude, outwardNoise, outwardQuadrature, trueNoise: movingNoise(setup) },
      writes: { samples, quadrature },
      tables: { bitOfSlot, points },
      floats: { steadyLevel: channel.noise },
      constants: { ...constants, IS_TILTED: Boolean(channel.tilts) },
      traffic: { values: accesses, chain: (shape.slotLength + shape.drawnLength) / 2 },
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
  const isSteady = channel.profile === 'stationary';
  const readsPieces = hasLongPieces(setup);
  const readsLevels = !isSteady && !readsPieces;
  const drawn = drawNoise(setup);
  const count = shape.drawnLength / channel.lambda;
  return [
    // Every member of a team would draw every piece.
    readsPieces ? { ...drawn, team: false, traffic: { values: count, chain: 2 * count } } : drawn,
    ...tiltNoise(setup),
    {
      kernel: 'transmit',
      costs: 'draw',
      reads: {
        sent,
        outwardNoise: outwardNoiseOf(setup)[0],
        trueNoise: readsLevels ? trueNoise : undefined,
        pieces: readsPieces ? pieces : undefined,
      },
      // The CPU's kernel makes the beliefs from the stored samples.
      writes: setup.target === 'cpu' ? { samples } : {},
      offers: { samples, beliefs },
      tables: { bitOfSlot, levels: readsPieces ? drawn.tables!.levels : new Float32Array() },
      floats: { steadyLevel: channel.noise },
      constants: {
        ...staging(setup),
        ERASES: channel.channel === 'bec',
        READS_LEVELS: readsLevels,
        READS_PIECES: readsPieces,
        IS_TILTED: Boolean(channel.tilts),
      },
      traffic: (places) => ({
        values:
          (1 + [places.trueNoise, places.samples, places.beliefs].filter((at) => at !== UNUSED).length) *
          shape.drawnLength,
        chain: shape.drawnLength / 2,
        serial: readsPieces ? count : 0,
      }),
    },
  ];
}

export const KERNEL_CONSTANTS = {
  u32: {
    ...{ QUADRATURE_STREAM: 4, AMPLITUDE_STREAM: 5, PHASE_STREAM: 6, TILT_STREAM: 7 },
    ...{ CLARKE_STREAM: 10, TURNING_STREAM: 11, PILOT_STREAM: 12, PIECE_STATE_BITS },
    // The kernels hold a number for each tilt in two vectors of four.
    ...{ TILT_COUNT, CLASS_COUNT, CLASS_SHIFT, FIRST_CLASS },
  },
  // Powers of 2 are held within this, far past any that matter.
  f32: { MOST_TILT_EXPONENT: 100 },
};
