// When a growing list may stop; see docs/decoders.md, "Growing lists". A CRC passes a wrong word now and then. So an
// attempt also leaves its margin, which is how near it came to dropping another way than it did, and must be sure of that.
import { checkedBits } from '../../code/message-layout.js';
import { decided, intrinsic, outcome, valueRegion } from '../../engine/plan/regions.js';
import type { Region, Stage } from '../../engine/plan/stage.js';
import type { DecoderSetup } from '../descriptors.js';

export const margin: Region = { ...valueRegion('margin', () => 4), perBlock: true };

export function testMargin({ code, shape: { length } }: DecoderSetup, size: number): Stage {
  return {
    kernel: 'testMargin',
    costs: 'check',
    reads: { intrinsic, decided, margin, outcome },
    writes: { outcome },
    floats: { least: 1 + 0 * size * checkedBits(code), usualCount: 0, slope: 0 },
    traffic: { values: length, chain: length / 4 },
  };
}
