// 5G control channels with bursts of interference added. Decoders are told neither the noise nor the gain.
import { bitsSent, createDecoder, drawFrames, makeCode } from '../../dist/node/index.js';
import { readShared, report } from '../verify-support.js';

const BURSTS = { impulseRate: 0.25, burst: 24 };
/** The search for a level at which `scl` loses over half of the frames, in dB over the signal. */
const LEVELS = Array.from({ length: 12 }, (_, step) => 10 + 2 * step);

const pairs = (re, im) => re.flatMap((part, i) => [part, im[i]]);
const bitsOf = (text) => Array.from(text, Number);

/** Turning each symbol's signs undoes the scrambling, so that frames of different cells share a code. */
function unscrambled({ yRe, yIm, hRe, hIm, scrambling }) {
  return yRe.flatMap((re, t) => {
    const power = hRe[t] ** 2 + hIm[t] ** 2;
    const a = ((1 - 2 * scrambling[2 * t]) * (re * hRe[t] + yIm[t] * hIm[t])) / power;
    const b = ((1 - 2 * scrambling[2 * t + 1]) * (yIm[t] * hRe[t] - re * hIm[t])) / power;
    return [a * hRe[t] - b * hIm[t], a * hIm[t] + b * hRe[t]];
  });
}

const fromRecording = (frame) => ({
  samples: unscrambled(frame),
  gains: pairs(frame.hRe, frame.hIm),
  payload: bitsOf(frame.payload),
});

async function fromEncoder(backend, code) {
  const clean = { backend, modulation: 'qpsk', profile: 'stationary', variance: 0 };
  const { samples, messages } = await drawFrames(code, 1, clean);
  return { samples, payload: [...messages] };
}

/** Noise alone: what a channel adds to the same frames without any. Powers are in dB over the signal's. */
async function drawNoise(backend, code, frames, quietDb, burstDb) {
  const [quiet, loud] = [quietDb, burstDb].map((decibels) => 10 ** (decibels / 10) / 2);
  const variance = quiet + BURSTS.impulseRate * (loud - quiet);
  const channel = { backend, modulation: 'qpsk', ...BURSTS, impulsePower: loud / quiet };
  const noisy = await drawFrames(code, frames, { ...channel, variance });
  const clean = await drawFrames(code, frames, { ...channel, variance: 0 });
  return noisy.samples.map((value, i) => value - clean.samples[i]);
}

async function countLost(backend, code, decoder, sources, noise) {
  const width = bitsSent(code);
  const sourceOf = (frame) => sources[frame % sources.length];
  const tiled = (key) => noise.map((_, i) => sourceOf(Math.floor(i / width))[key][i % width]);
  const samples = tiled('samples').map((value, i) => value + noise[i]);
  const options = { modulation: 'qpsk', channelGains: sources[0].gains && tiled('gains') };
  const { messages, passed } = await (await createDecoder(code, { backend, decoder })).decode(samples, options);
  const isRight = (frame) => sourceOf(frame).payload.every((bit, i) => bit === messages[frame * code.k + i]);
  return passed.filter((hasPassed, frame) => !hasPassed || !isRight(frame)).length;
}

export default async function bursts(backend, { shared }) {
  const recorded = (name) => JSON.parse(readShared(shared, `data/nr/recorded/${name}.json`)).frames;
  const pbch = ['pbch-srsran-usrp', 'pbch-dallan92'].flatMap(recorded);
  const dci = recorded('digital-srsran-dci-pbch').filter(({ chain, rnti }) => chain === 'dci' && rnti === 65535);
  // A name, the code, its recordings, the steady noise that is added in dB over the signal, and the least gain.
  const cases = [
    ['recorded PBCH', { nr: 'pbch' }, pbch, -30, 10],
    ['recorded PBCH, steady noise at +4 dB', { nr: 'pbch' }, pbch, 4, 10],
    ["srsRAN's DCI, A = 39, E = 432", { nr: 'dci', k: 39, e: 432, rnti: 65535 }, dci, -30, 1],
    ["srsRAN's DCI, steady noise at 0 dB", { nr: 'dci', k: 39, e: 432, rnti: 65535 }, dci, 0, 1],
    ['our UCI, A = 64, E = 432, steady noise at 0 dB', { nr: 'uci', k: 64, e: 432 }, null, 0, 1],
    ['our UCI, A = 18, E = 108, steady noise at −3 dB', { nr: 'uci', k: 18, e: 108 }, null, -3, 1],
  ];
  const frames = backend.info.software ? 200 : 1000;
  for (const [name, options, recordings, quietDb, leastGain] of cases) {
    const code = await makeCode(options);
    const sources = recordings?.map(fromRecording) ?? [await fromEncoder(backend, code)];
    let [level, noise, plain] = [0, null, 0];
    for (level of LEVELS.filter((decibels) => decibels > quietDb)) {
      noise = await drawNoise(backend, code, frames, quietDb, level);
      plain = await countLost(backend, code, 'scl', sources, noise);
      if (plain > frames / 2) break;
    }
    const tracked = await countLost(backend, code, 'hmm-scl', sources, noise);
    const detail = `with bursts at +${level} dB, scl loses ${plain} of ${frames} and hmm-scl ${tracked}`;
    report(plain > frames / 2 && tracked * leastGain <= plain, name, detail);
  }
}
