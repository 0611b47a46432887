// A transmitter of SS/PBCH blocks, as TS 38.211 writes it: sums of subcarriers, at any sample rate. It shares no code with src/.

function shiftRegister(start, length, next) {
  const x = [...start];
  while (x.length < length) x.push(next(x, x.length - start.length) % 2);
  return x;
}

function gold(cInit, length) {
  const bitsOf = (word) => Array.from({ length: 31 }, (_, i) => (word >> i) & 1);
  const x1 = shiftRegister(bitsOf(1), 1600 + length, (x, n) => x[n + 3] + x[n]);
  const x2 = shiftRegister(bitsOf(cInit), 1600 + length, (x, n) => x[n + 3] + x[n + 2] + x[n + 1] + x[n]);
  return Array.from({ length }, (_, n) => x1[n + 1600] ^ x2[n + 1600]);
}

const qpsk = (bits, i) => [1 - 2 * bits[2 * i], 1 - 2 * bits[2 * i + 1]].map((part) => part / Math.SQRT2);

/** [symbol, subcarrier, re, im] for each resource element. `coded` is the PBCH's 864 bits before scrambling. */
function resourceElements({ cellId, ssbIndex, halfFrame, lMax, coded, pssGain = 1 }) {
  const [id1, id2] = [Math.floor(cellId / 3), cellId % 3];
  const x = shiftRegister([0, 1, 1, 0, 1, 1, 1], 127, (x, i) => x[i + 4] + x[i]);
  const x0 = shiftRegister([1, 0, 0, 0, 0, 0, 0], 127, (x, i) => x[i + 4] + x[i]);
  const x1 = shiftRegister([1, 0, 0, 0, 0, 0, 0], 127, (x, i) => x[i + 1] + x[i]);
  const [m0, m1] = [15 * Math.floor(id1 / 112) + 5 * id2, id1 % 112];
  const elements = x.flatMap((_, n) => [
    [0, 56 + n, pssGain * (1 - 2 * x[(n + 43 * id2) % 127]), 0],
    [2, 56 + n, (1 - 2 * x0[(n + m0) % 127]) * (1 - 2 * x1[(n + m1) % 127]), 0],
  ]);
  const i = lMax === 4 ? ssbIndex + 4 * halfFrame : ssbIndex;
  const pilots = gold(2 ** 11 * (i + 1) * (Math.floor(cellId / 4) + 1) + 2 ** 6 * (i + 1) + (cellId % 4), 288);
  const scrambling = gold(cellId, 864 * (ssbIndex + 1)).slice(-864);
  const data = Array.from(coded, (bit, n) => bit ^ scrambling[n]);
  let [pilot, symbol] = [0, 0];
  for (const l of [1, 2, 3])
    for (let k = 0; k < 240; k++)
      if (l !== 2 || k < 48 || k >= 192)
        elements.push([l, k, ...(k % 4 === cellId % 4 ? qpsk(pilots, pilot++) : qpsk(data, symbol++))]);
  return elements;
}

/**
 * Adds a block to a recording. Under noise of variance 1, each resource element has an SNR of `snrDb`.
 * `sample` is where its first useful part starts. `carrier` is the frequency of section 5.4's phase compensation,
 * `phases` adds one to each symbol, and a path is [delay in seconds, amplitude, phase].
 */
export function addBlock(recording, sampleRate, block) {
  const { scs, sample, snrDb, offset = 0, cfo = 0, carrier = 0, phases = [0, 0, 0, 0], paths = [[0, 1, 0]] } = block;
  const spacing = 1e3 * scs;
  const [useful, prefix] = [1 / spacing, 144 / 2048 / spacing];
  const amplitude = Math.sqrt((10 ** (snrDb / 10) * spacing) / sampleRate);
  for (const [l, k, re, im] of resourceElements(block))
    for (const [delay, gain, turn] of paths) {
      const start = sample / sampleRate + l * (useful + prefix) + delay;
      const frequency = offset + (k - 120) * spacing;
      const first = Math.max(0, Math.ceil((start - prefix) * sampleRate));
      const t = first / sampleRate;
      const cycles = frequency * (t - start) + cfo * t - ((carrier * l * (useful + prefix)) % 1);
      const phase = 2 * Math.PI * cycles + phases[l] + turn + Math.atan2(im, re);
      const size = amplitude * gain * Math.hypot(re, im);
      const spin = (2 * Math.PI * (frequency + cfo)) / sampleRate;
      const [c, s] = [Math.cos(spin), Math.sin(spin)];
      let a = size * Math.cos(phase);
      let b = size * Math.sin(phase);
      for (let n = first; n < (start + useful) * sampleRate; n++) {
        recording[2 * n] += a;
        recording[2 * n + 1] += b;
        const next = a * c - b * s;
        b = a * s + b * c;
        a = next;
      }
    }
  return recording;
}

/** Adds complex white Gaussian noise of this total variance. */
export function addNoise(recording, variance, seed) {
  let counter = Math.imul(seed, 0x632be5ab);
  const uniform = () => {
    let x = (counter = (counter + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return (((x ^ (x >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  };
  for (let i = 0; i < recording.length; i += 2) {
    const radius = Math.sqrt(-variance * Math.log(uniform()));
    const angle = 2 * Math.PI * uniform();
    recording[i] += radius * Math.cos(angle);
    recording[i + 1] += radius * Math.sin(angle);
  }
  return recording;
}
