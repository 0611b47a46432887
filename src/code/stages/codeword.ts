// The stages from a message to its codeword and back, and the trial that ranks the bit channels.
import type { DecoderSetup, DecodingRule } from '../../decoders/descriptors.js';
import {
  codeBits,
  codeword,
  decided,
  extrinsic,
  intrinsic,
  message,
  outcome,
  sentMessage,
  signs,
} from '../../engine/plan/regions.js';
import type { Shape } from '../../engine/plan/shape.js';
import type { Setup, Stage, Table, Traffic } from '../../engine/plan/stage.js';
import { mayErase } from '../../link/channel.js';
import { payloadPositions } from '../message-layout.js';
import { crcParityRows, maskOf } from '../packed-bits.js';
import { blockCount, type PolarCode } from '../polar-code.js';
import { isPrecoded, precoderMasks } from '../precoder.js';
import { slotMap } from '../rate-matching.js';

const NO_MASKS = new Uint32Array();

/** The precoder's masks for each position of the padded code; empty if no frozen bit is dynamic. */
export function dynamicMasks({ code, shape }: Setup): Uint32Array {
  if (!isPrecoded(code)) return NO_MASKS;
  const masks = new Uint32Array(2 * shape.length);
  masks.set(precoderMasks(code, slotMap(code).shortened));
  return masks;
}

/** The masks that take v to u. Parity-check bits need none: they are set with the CRC. */
function encodingMasks(setup: Setup): Uint32Array {
  return setup.code.precoder === undefined ? NO_MASKS : dynamicMasks(setup);
}

/** The masks that take u back to the message; empty if that stands in u as it is. */
function readingMasks(setup: Setup): Uint32Array {
  const masks = encodingMasks(setup);
  return setup.code.informationSet.some((bit) => masks[2 * bit] || masks[2 * bit + 1]) ? masks : NO_MASKS;
}

/** Over all of a frame's blocks. */
function payloadMask(code: PolarCode): Uint32Array {
  return maskOf(blockCount(code) * code.n, payloadPositions(code));
}

/** The cost of one block's CRC, precoder and transform, and of `passes` more over its words. */
function blockTraffic({ wordCount }: Shape, crcRows: Table, precoderMasks: Table, passes: number): Required<Traffic> {
  const levels = Math.log2(wordCount);
  const accesses = wordCount * (passes + 1.5 * levels) + crcRows.length + precoderMasks.length;
  const serial = 3 * (crcRows.length / (wordCount + 1) + levels + 1) + precoderMasks.length;
  return { values: accesses, chain: accesses, serial };
}

export function drawMessage({ code }: Setup): Stage {
  return {
    kernel: 'drawMessage',
    costs: 'draw',
    writes: { sentMessage },
    tables: { payloadMask: payloadMask(code) },
  };
}

/** From the payload to the codeword. */
export function encode(setup: Setup): Stage[] {
  const { code, shape } = setup;
  const tables = {
    crcRows: crcParityRows(code),
    informationMask: maskOf(code.n, code.informationSet),
    precoderMasks: encodingMasks(setup),
  };
  return Array.from({ length: shape.blocks }, (_, block) => ({
    kernel: 'encode',
    costs: 'draw',
    block,
    reads: { sentMessage },
    writes: { sentMessage, codeword },
    scratch: { u: codeBits('u') },
    tables,
    integers: { systematic: code.systematic },
    traffic: blockTraffic(shape, tables.crcRows, tables.precoderMasks, 8),
    team: 'early',
  }));
}

export const zeroCodeword: Stage = { kernel: 'zeroCodeword', costs: 'construct', writes: { codeword } };

/** Ends a round: reads off the message, checks it, and if the sent one is known counts its errors. */
export function check(setup: DecoderSetup, rule: DecodingRule, knowsSent: boolean): Stage[] {
  const { code, shape, channel, decoder } = setup;
  // Among a user's values a 0 may be an erasure too. In fixed point others round to 0, and are decided as any tie is.
  const refusesGuesses = mayErase(channel.channel, Boolean(channel.ownChannel)) || (!knowsSent && !decoder.quantize);
  const readsSigns = rule.offersSigns && setup.target === 'gpu' && !refusesGuesses;
  const readsBeliefs = rule.hasOwnCheck && !readsSigns;
  const tables = {
    crcRows: crcParityRows(code),
    payloadMask: payloadMask(code),
    informationMask: maskOf(code.n, code.informationSet),
    precoderMasks: readingMasks(setup),
  };
  const { values, chain, serial } = blockTraffic(shape, tables.crcRows, tables.precoderMasks, 6);
  const beliefs = readsBeliefs ? 2 * shape.length : 0;
  const { blocks } = shape;
  return [
    {
      kernel: 'check',
      costs: 'check',
      reads: {
        decided,
        outcome,
        intrinsic: readsBeliefs ? intrinsic : undefined,
        extrinsic: readsBeliefs ? extrinsic : undefined,
        signs: readsSigns ? signs : undefined,
        sentMessage: knowsSent ? sentMessage : undefined,
      },
      writes: { message, outcome },
      tables,
      integers: { systematic: code.systematic, refusesGuesses },
      traffic: { values: blocks * (values + beliefs), chain: blocks * (chain + beliefs / 8), serial: blocks * serial },
      team: readsBeliefs || 'early',
    },
  ];
}

/** The Monte Carlo construction's trial. It replaces L₀ by each bit channel's error probability. */
export function polarize({ shape: { length } }: Setup): Stage {
  const values = 2 * length * (Math.log2(length) - 1);
  return {
    kernel: 'polarize',
    costs: 'construct',
    reads: { intrinsic },
    writes: { intrinsic },
    traffic: { values, chain: values / 4 },
  };
}
