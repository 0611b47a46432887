import { slotsOf } from '../../code/stages/slots.js';
import { samples, trueNoise, wordRegion } from '../../engine/plan/regions.js';
import { TEAM, type Setup, type Stage } from '../../engine/plan/stage.js';
import { hasFrame, isComplex } from '../modulation.js';
import { profileOf } from '../profiles.js';
import { demap, gainPhase, receivedOf, symbolParts } from './demap.js';
import { moveGains, movingNoise, sendFrame } from './frame.js';
import { drawOwnProfile, transmitOnOwnChannel } from './own.js';
import { drawTilted, outwardNoiseOf, tiltNoise } from './tilted.js';

/** The paper's channel as a word for each piece: where it ends, and below that which of at most 256 states it has. */
const pieces = wordRegion('pieces', ({ drawnLength }) => drawnLength);
const PIECE_STATE_BITS = 8;

export const KERNEL_CONSTANTS = {
  u32: { QUADRATURE_STREAM: 4, AMPLITUDE_STREAM: 5, PHASE_STREAM: 6, PIECE_STATE_BITS },
};

/** Draws each symbol's true noise level. */
function drawNoise(setup: Setup): Stage {
  const { channel, shape } = setup;
  if (channel.part) return drawOwnProfile(setup);
  if (channel.tilts?.losses) return drawTilted(setup, channel.tilts, channel.tilts.losses);
  const results = channel.profile === 'piecewise' ? { offers: { trueNoise, pieces } } : { writes: { trueNoise } };
  return { costs: 'draw', ...results, ...profileOf(channel).draw(channel, shape.drawnLength) };
}

/** Whether a list of pieces is less to read than a level for each symbol. Every member of a team reads all of the list. */
function hasLongPieces({ channel: { profile, part, tilts, lambda }, target }: Setup): boolean {
  return target === 'gpu' && profile === 'piecewise' && !part && !tilts && lambda >= TEAM;
}

function transmitSymbols(setup: Setup): Stage[] {
  const { channel, shape } = setup;
  const { bitOfSlot, sent } = slotsOf(setup);
  const { quadrature, amplitude } = receivedOf(setup);
  const drawGains: Stage = {
    kernel: 'drawGains',
    costs: 'draw',
    writes: { amplitude },
    offers: { gainPhase },
    integers: { coherence: channel.coherence ?? 1 },
  };
  const { points, constants } = symbolParts(setup, 'sent');
  const [outwardNoise, outwardQuadrature] = [outwardNoiseOf(setup, 0), outwardNoiseOf(setup, 1)];
  const accesses = shape.slotLength + 4 * shape.drawnLength;
  return [
    drawNoise(setup),
    ...(channel.fading === 'rayleigh' ? [drawGains] : []),
    ...(hasFrame(channel) ? [moveGains(setup)] : []),
    ...(channel.tilts ? tiltNoise(setup, channel.tilts) : []),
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
    readsPieces ? { ...drawn, traffic: { values: count, chain: 2 * count, serial: 2 * count } } : drawn,
    ...(channel.tilts ? tiltNoise(setup, channel.tilts) : []),
    {
      kernel: 'transmit',
      costs: 'draw',
      reads: {
        sent,
        outwardNoise: outwardNoiseOf(setup, 0),
        trueNoise: readsLevels ? trueNoise : undefined,
        pieces: readsPieces ? pieces : undefined,
      },
      // The CPU's kernel makes the beliefs from the stored samples.
      writes: setup.target === 'cpu' ? { samples } : {},
      offers: { samples, beliefs },
      tables: { bitOfSlot, levels: readsPieces ? drawn.tables!.levels : new Float32Array() },
      floats: { steadyLevel: channel.noise },
      constants: {
        ERASES: channel.channel === 'bec',
        READS_LEVELS: readsLevels,
        READS_PIECES: readsPieces,
        IS_TILTED: Boolean(channel.tilts),
      },
      traffic: {
        values: (readsLevels ? 3 : 2) * shape.drawnLength,
        chain: shape.drawnLength / 2,
        serial: readsPieces ? count : 0,
      },
    },
  ];
}
