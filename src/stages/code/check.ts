import { crcParityRows } from '../../code/packed-bits.js';
import { decided, extrinsic, intrinsic, message, outcome, sentMessage } from '../../engine/regions.js';
import type { Setup, Stage } from '../../engine/stage.js';
import type { Feedback } from '../descriptors.js';
import { payloadMask } from './encoder.js';

/** Ends a round: reads off the message, checks it, and if the sent one is known counts its errors. */
export function check({ code, shape }: Setup, feedback: Feedback, knowsSent: boolean): Stage[] {
  const isSoft = feedback === 'extrinsic';
  const words = shape.wordCount * (6 + 1.5 * Math.log2(shape.wordCount) + code.informationSet.length - code.k);
  const values = isSoft ? 2 * shape.length : 0;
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
      tables: { crcRows: crcParityRows(code), payloadMask: payloadMask(code) },
      integers: { systematic: code.systematic },
      traffic: { values: values + words, chain: values / 4 + words },
    },
  ];
}
