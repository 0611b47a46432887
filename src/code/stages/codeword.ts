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
import type { Region, Setup, Stage, Table, Traffic } from '../../engine/plan/stage.js';
import { mayErase } from '../../link/channel.js';
import { range } from '../../link/tools.js';
import { maskOf } from '../bits.js';
import { slotMap } from '../encoder.js';
import { crcParityRows, payloadPositions } from '../message-layout.js';
import { blockCount, type PolarCode } from '../polar-code.js';
import { isDynamic, isPrecoded, precoderMasks } from '../precoder.js';

export const dynamicMasks = ({ code }: Setup): Uint32Array =>
  precoderMasks(code, isPrecoded(code) ? slotMap(code).shortened : []);

/** The tables that lead between a block's message and its u. */
function messageTables(setup: Setup, isReading: boolean): Record<string, Uint32Array> {
  const { n, informationSet, precoder } = setup.code;
  const masks = dynamicMasks(setup);
  // Parity-check bits are set with the CRC, and a message that stands in u as it is needs no masks to be read.
  const needsMasks = precoder && (!isReading || informationSet.some((bit) => isDynamic(masks, bit)));
  const precoderMasks = needsMasks ? masks : new Uint32Array();
  return { crcRows: crcParityRows(setup.code), informationMask: maskOf(n, informationSet), precoderMasks };
}

/** Over all of a frame's blocks. */
const payloadMask = (code: PolarCode): Uint32Array => maskOf(blockCount(code) * code.n, payloadPositions(code));

/** The cost of one block's CRC, precoder and transform, and of `passes` more over its words. */
function blockTraffic(
  { wordCount }: Shape,
  { crcRows, precoderMasks }: Record<string, Table>,
  passes: number,
): Required<Traffic> {
  const levels = Math.log2(wordCount);
  const accesses = wordCount * (passes + 1.5 * levels) + crcRows.length + precoderMasks.length;
  const serial = 3 * (crcRows.length / (wordCount + 1) + levels + 1) + precoderMasks.length;
  return { values: accesses, chain: accesses, serial };
}

export function drawMessage({ code }: Setup): Stage {
  return { kernel: 'drawMessage', costs: 'draw', writes: { sentMessage }, tables: { payloadMask: payloadMask(code) } };
}

/** From the payload to the codeword. */
export function encode(setup: Setup): Stage[] {
  const { code, shape } = setup;
  const tables = messageTables(setup, false);
  return range(shape.blocks).map((block) => ({
    kernel: 'encode',
    costs: 'draw',
    block,
    reads: { sentMessage },
    writes: { sentMessage, codeword },
    scratch: { u: codeBits('u') },
    tables,
    integers: { systematic: code.systematic },
    traffic: blockTraffic(shape, tables, 8),
    team: 'early',
  }));
}

export const zeroCodeword: Stage = { kernel: 'zeroCodeword', costs: 'construct', writes: { codeword } };

/** Ends a round: reads off the message, checks it, and if the sent one is known counts its errors. */
export function check(setup: DecoderSetup, rule: DecodingRule, knowsSent: boolean): Stage {
  const { code, shape, channel, decoder } = setup;
  // Among a user's values a 0 may be an erasure too. In fixed point others round to 0, and are decided as any tie is.
  const refusesGuesses = mayErase(channel.channel, Boolean(channel.ownChannel)) || (!knowsSent && !decoder.quantize);
  const readsSigns = rule.offersSigns && setup.target === 'gpu' && !refusesGuesses;
  const readsBeliefs = rule.hasOwnCheck && !readsSigns;
  const tables = { ...messageTables(setup, true), payloadMask: payloadMask(code) };
  const { values, chain, serial } = blockTraffic(shape, tables, 6);
  const beliefs = readsBeliefs ? 2 * shape.length : 0;
  const { blocks } = shape;
  return {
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
  };
}

/** Replaces each of `count` codewords by its message. */
export function readMessages(setup: Setup, codewords: Region, count: number): Stage {
  const tables = messageTables(setup, true);
  const accesses = count * blockTraffic(setup.shape, tables, 2).values;
  return {
    ...{ kernel: 'readMessages', costs: 'exchange', reads: { codewords }, writes: { codewords }, tables },
    integers: { systematic: setup.code.systematic, codewordCount: count },
    traffic: { values: accesses, chain: accesses },
  };
}

/** The Monte Carlo construction's trial. It replaces L₀ by each bit channel's error probability. */
export function polarize({ shape: { length } }: Setup): Stage {
  const values = 2 * length * (Math.log2(length) - 1);
  const traffic = { values, chain: values / 4 };
  return { kernel: 'polarize', costs: 'construct', reads: { intrinsic }, writes: { intrinsic }, traffic };
}
