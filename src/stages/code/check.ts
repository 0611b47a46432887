import { crcParityRows, maskOf } from '../../code/packed-bits.js';
import { decided, extrinsic, intrinsic, message, outcome, sentMessage } from '../../engine/regions.js';
import type { Setup, Stage } from '../../engine/stage.js';
import type { Feedback } from '../descriptors.js';
import { blockTraffic, payloadMask } from './encoder.js';
import { readingMasks } from './precoder.js';

/** Ends a round: reads off the message, checks it, and if the sent one is known counts its errors. */
export function check(setup: Setup, feedback: Feedback, knowsSent: boolean): Stage[] {
  const { code, shape } = setup;
  const isSoft = feedback === 'extrinsic';
  const tables = {
    crcRows: crcParityRows(code),
    payloadMask: payloadMask(code),
    informationMask: maskOf(code.n, code.informationSet),
    precoderMasks: readingMasks(setup),
  };
  const { values, chain, serial } = blockTraffic(shape, tables.crcRows, tables.precoderMasks, 6);
  const beliefs = isSoft ? 2 * shape.length : 0;
  const { blocks } = shape;
  return [
    {
      kernel: 'code/check',
      costs: 'check',
      reads: {
        decided,
        outcome,
        intrinsic: isSoft ? intrinsic : undefined,
        extrinsic: isSoft ? extrinsic : undefined,
        sentMessage: knowsSent ? sentMessage : undefined,
      },
      writes: { message, outcome },
      tables,
      integers: { systematic: code.systematic },
      traffic: { values: blocks * (values + beliefs), chain: blocks * (chain + beliefs / 8), serial: blocks * serial },
      team: true,
    },
  ];
}
