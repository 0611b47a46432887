// What it costs to find the gain: frame errors at four gains, against those at a known gain on the same frames.
import { createDecoder, drawFrames, makeCode } from '../../dist/node/index.js';
import { readShared, report } from '../verify-support.js';

const GAINS = [0.001, 0.3, 2, 1000];
const MOST_COST = 0.15;

function frameErrors({ messages }, sent, k) {
  let errors = 0;
  for (let at = 0; at < messages.length; at += k)
    errors += Buffer.compare(messages.subarray(at, at + k), sent.messages.subarray(at, at + k)) !== 0;
  return errors;
}

/** Decodes `perCall` frames at a time, so that each gain rests on only that many. */
async function errorsAt(decoder, sent, { n, k }, gain, perCall, options) {
  const samples = sent.samples.map((y) => gain * y);
  const messages = new Uint8Array(sent.messages.length);
  for (let first = 0; first * n < samples.length; first += perCall)
    messages.set(
      (await decoder.decode(samples.subarray(first * n, (first + perCall) * n), options)).messages,
      first * k,
    );
  return frameErrors({ messages }, sent, k);
}

export default async function (backend, { shared }) {
  const trace = readShared(shared, 'data/noise/meyer-heavy.txt').trim().split(/\s+/).map(Number);
  const measured = { trace, traceUnit: 'db', signalPower: -84 };
  const cases = [
    ["the paper's channel", { variance: 0.6 }, 'none', 'w2scan'],
    ["the paper's channel", { variance: 0.7 }, 'crc11', 'hmm-scl'],
    ['a stationary channel', { variance: 0.8, profile: 'stationary' }, 'crc11', 'scl'],
    ['the trace', measured, 'crc11', 'hmm-scl'],
    ['the trace, held for 8', { ...measured, hold: 8 }, 'crc11', 'hmm-scan'],
  ];
  for (const [name, channel, crc, decoderName] of cases) {
    const code = await makeCode({ crc, permutation: 1 });
    const decoder = await createDecoder(code, { decoder: decoderName, backend });
    for (const [frames, perCall, gains] of [
      [2000, 2000, GAINS],
      [2000, 1, [2]],
    ]) {
      const sent = await drawFrames(code, frames, { ...channel, backend });
      const known = await errorsAt(decoder, sent, code, 1, perCall, { gain: 1 });
      const found = [];
      for (const gain of gains) found.push(await errorsAt(decoder, sent, code, gain, perCall));
      const how = `gain ${gains.join(', ')}${perCall > 1 ? '' : ', found in each frame alone'}`;
      const detail = `${found.join(', ')} frame errors in ${frames}, against ${known} at a known gain`;
      report(known > 0 && Math.max(...found) <= (1 + MOST_COST) * known, `${decoderName} on ${name}, ${how}`, detail);
    }
  }
}
