import { formatFloat } from '../formats/frame-writer.js';
import { describePbch } from '../nr/pbch.js';
import { type Decoded, meanOf } from './request.js';

// What `decode` says of each frame. Frames count from 1.

const hex = (rnti: number): string => `0x${rnti.toString(16).padStart(4, '0')}`;

export function reportHeader({ rnti, payloadBits, pbch }: Decoded): string {
  const extra = rnti ? `,rnti${payloadBits ? ',k' : ''}` : pbch ? ',sfn,halfFrame,ssbIndex,mib' : '';
  return `frame,passed,iterations,qpFailures,meanNoise,halfWindow${extra},status\n`;
}

/** A cell is empty where the decoder has no such thing. */
export function reportRows(decoded: Decoded, before: number): string {
  const { frames, status, passed, iterations, qpFailures, variance, halfWindow, rnti, payloadBits, pbch } = decoded;
  return Array.from({ length: frames }, (_, i) => {
    const levels = variance?.subarray((i * variance.length) / frames, ((i + 1) * variance.length) / frames);
    const meanNoise = levels && formatFloat(Math.fround(meanOf(levels)));
    const cells = [before + i + 1, passed?.[i], iterations[i], qpFailures[i], meanNoise, halfWindow?.[i]];
    if (rnti) cells.push(passed?.[i] ? rnti[i] : '');
    if (payloadBits) cells.push(passed?.[i] ? payloadBits[i] : '');
    if (pbch) cells.push(pbch[i]?.sfn, pbch[i]?.halfFrame, pbch[i]?.ssbIndex, pbch[i]?.mib.join(''));
    return `${cells.join(',')},${status[i]}\n`;
  }).join('');
}

/** A line for each frame's MIB, or its size and RNTI, if the frames have those. */
export function contentLines({ status, rnti, payloadBits, pbch }: Decoded, before: number, isBlind: boolean): string[] {
  if (!rnti && !pbch) return [];
  return status.map((word, i) => {
    const frame = `frame ${before + i + 1}`;
    if (word !== 'verified') return `${frame}: ${word}`;
    if (rnti)
      return `${frame}: ${payloadBits ? `K = ${payloadBits[i]}, ` : ''}${isBlind ? 'implies ' : ''}RNTI ${rnti[i]} (${hex(rnti[i])})`;
    const { ssbIndex, ssbIndexHigh } = pbch![i]!;
    const block = ssbIndex === undefined ? '' : ` (block ${8 * (ssbIndexHigh ?? 0) + ssbIndex})`;
    return `${frame}${block}: ${describePbch(pbch![i]!)}`;
  });
}
