import { frameOf } from '../engine/frames.js';
import { TextWriter } from '../formats/text/text-writer.js';
import { describePbch } from '../nr/pbch.js';
import { type Decoded, meanOf } from './request.js';

// What `decode` says of each frame. Frames count from 1.

const hex = (rnti: number): string => `0x${rnti.toString(16).padStart(4, '0')}`;

export function reportHeader({ rnti, payloadBits, pbch, errorProbability }: Decoded): string {
  const extra = rnti ? `,rnti${payloadBits ? ',k' : ''}` : pbch ? ',sfn,halfFrame,ssbIndex,mib' : '';
  return `frame,passed,iterations,qpFailures,meanNoise,halfWindow${extra}${errorProbability ? ',errorProbability' : ''},status\n`;
}

/** A cell is empty where the decoder has no such thing. */
export function reportRows(decoded: Decoded, before: number): Uint8Array {
  const { frames, status, passed, iterations, qpFailures, variance, halfWindow, rnti, payloadBits, pbch } = decoded;
  const writer = new TextWriter();
  function cell(whole?: number): void {
    if (whole !== undefined) writer.digits(whole);
    writer.text(',');
  }
  for (let i = 0; i < frames; i++) {
    cell(before + i + 1);
    cell(passed?.[i]);
    cell((decoded.work ?? iterations)[i]);
    cell(qpFailures[i]);
    if (variance) writer.float(Math.fround(meanOf(frameOf(variance, i, variance.length / frames))));
    writer.text(',');
    cell(halfWindow?.[i]);
    if (rnti) cell(status[i] === 'verified' ? rnti[i] : undefined);
    if (payloadBits) cell(status[i] === 'verified' ? payloadBits[i] : undefined);
    if (pbch) writer.text([pbch[i]?.sfn, pbch[i]?.halfFrame, pbch[i]?.ssbIndex, pbch[i]?.mib.join(''), ''].join());
    if (decoded.errorProbability) {
      writer.float(decoded.errorProbability[i]);
      writer.text(',');
    }
    writer.text(status[i]);
    writer.text('\n');
  }
  return writer.take();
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
