import type { DecodingRule } from '../../engine/plan/descriptors.js';
import { decided, extrinsic, intrinsic, message, outcome, sentMessage, signs } from '../../engine/plan/regions.js';
import type { DecoderSetup, Stage } from '../../engine/plan/stage.js';
import { crcParityRows, maskOf } from '../packed-bits.js';
import { blockTraffic, payloadMask } from './encoder.js';
import { readingMasks } from './precoder.js';

/**
 * Whether a belief of 0 can be an erasure: on the BEC, on a user's channel, and among a user's values. In fixed point those
 * values also round to 0, and are decided as any tie is. `decoderRevision` follows this.
 */
function mayErase({ channel, decoder }: DecoderSetup, knowsSent: boolean): boolean {
  return channel.channel === 'bec' || Boolean(channel.ownChannel) || (!knowsSent && !decoder.quantize);
}

/** Ends a round: reads off the message, checks it, and if the sent one is known counts its errors. */
export function check(setup: DecoderSetup, rule: DecodingRule, knowsSent: boolean): Stage[] {
  const { code, shape } = setup;
  const refusesGuesses = mayErase(setup, knowsSent);
  const readsSigns = rule.offersSigns && setup.target === 'gpu' && !refusesGuesses;
  const readsBeliefs = rule.feedback === 'extrinsic' && !readsSigns;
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
