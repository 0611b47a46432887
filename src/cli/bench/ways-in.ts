// Times a user's own frames through each way in: the library's public functions, Python, and the command on a file.
import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { encode } from '../../code/encoder.js';
import { createDecoder } from '../../decode/decoder.js';
import type { DecodeOptions } from '../../decode/request.js';
import { makeCode } from '../../design/make-code.js';
import type { Backend } from '../../engine/backend.js';
import type { OpenOptions } from '../../engine/settings.js';
import { formatCodeFile } from '../../formats/documents/saved.js';
import { formatFrames, formatOfName, framesHeader } from '../../formats/frame-writer.js';
import { clamp } from '../../link/tools.js';
import { simulate } from '../../simulate/simulate.js';
import { drawFrames, transmit } from '../../simulate/transmit.js';
import { interruption as signal } from '../terminal.js';
import { OWN_FRAMES, type Way } from './cases.js';
import { COMMAND, flagsOf } from './memory.js';
import { packagePath } from '../../node/system.js';

/** The most values in one call of the library, in a file of 1 GiB, and in the block of frames that a file repeats. */
const MOST_VALUES = { call: 2 ** 24, file: 2 ** 28, block: 2 ** 20 };
/** About one frame in a hundred is lost to the noise. Far more than that is a fault, and its speed would mean nothing. */
const mostLost = (frames: number): number => 4 + 0.03 * frames;

const PYTHON_DECODE = `
import json, sys, time, numpy, w2scan
decoder = w2scan.Decoder(w2scan.Code.load("code.json"), **json.loads(sys.argv[2]))
llrs = numpy.load(sys.argv[1])
decoder.decode(llrs, input="llr")
calls, start = 0, time.perf_counter()
while (elapsed := time.perf_counter() - start) < float(sys.argv[3]) or not calls:
    decoded, calls = decoder.decode(llrs, input="llr"), calls + 1
numpy.save("out.npy", decoded.messages)
print(elapsed / calls)`;
const PYTHON_LOADTXT = `
import sys, time, numpy
start = time.perf_counter()
numpy.loadtxt(sys.argv[1], delimiter=",")
print(time.perf_counter() - start)`;

/** Python takes the package from this checkout, or else the one that is installed. */
async function output(program: string, words: string[], cwd?: string): Promise<string> {
  const PYTHONPATH = [packagePath('python'), process.env.PYTHONPATH ?? []].flat().join(delimiter);
  const env = { ...process.env, PYTHONPATH, W2SCAN: COMMAND };
  const running = promisify(execFile)(program, words, { cwd, env, signal });
  return (await running.catch((error) => Promise.reject(signal.reason ?? error))).stdout;
}

export const pythonHas = (module: string): Promise<boolean> =>
  output('python3', ['-c', `import ${module}`]).then(
    () => true,
    () => false,
  );

/** Throws unless `got` is mostly the frames `sent`, which it may repeat. */
export function checkFrames(got: ArrayLike<number>, sent: ArrayLike<number>, frames: number, width: number): void {
  let lost = 0;
  for (let frame = 0; frame < frames; frame++) {
    const [from, to] = [(frame * width) % sent.length, frame * width];
    let i = 0;
    while (i < width && got[to + i] === sent[from + i]) i++;
    if (i < width) lost++;
  }
  if (lost > mostLost(frames)) throw new Error(`${lost} of ${frames} frames came out wrong: report this as a fault`);
}

/** For each way, a function that measures its frames a second, or calls a second. Sizes follow `simulated`, the frames that `simulate` counts in `seconds`. */
export async function waysIn(
  name: keyof typeof OWN_FRAMES,
  backend: Backend,
  { workers, runtime, browser }: OpenOptions,
  { seconds, simulated }: Record<'seconds' | 'simulated', number>,
): Promise<Record<Way, () => Promise<number>>> {
  const { n, k, construction, crc, decoder, profile, ebn0 } = OWN_FRAMES[name];
  const code = await makeCode({ n, k, construction, crc });
  const [link, engine] = [
    { profile, ebn0, backend, signal, seed: 1 },
    { backend: backend.info.kind, workers, runtime, browser },
  ];
  const frames = clamp(Math.round(simulated / 8), 100, MOST_VALUES.call / n);
  const {
    messages,
    codewords,
    samples,
    variance: [variance],
  } = await drawFrames(code, frames, link);
  const zeros = (await transmit(code, new Uint8Array(frames * n), link)).samples;
  const [llrs, scaled] = [2 / variance, 37].map((factor) => samples.map((sample) => factor * sample));
  const [told, receiver] = [{ gain: 1, variance }, await createDecoder(code, { decoder, backend })];

  /** Calls a second, after one call that is checked and not timed. */
  async function repeat<Result>(
    call: () => Result | Promise<Result>,
    check?: (result: Result) => void,
  ): Promise<number> {
    const first = await call();
    check?.(first);
    const started = performance.now();
    for (let calls = 1; ; calls++) {
      await call();
      const elapsed = (performance.now() - started) / 1000;
      if (elapsed >= seconds) return calls / elapsed;
    }
  }
  async function decoding(
    values: Float32Array,
    options: DecodeOptions,
    count = frames,
    sent = messages,
  ): Promise<number> {
    const call = () => receiver.decode(values.subarray(0, count * n), { ...options, signal });
    return count * (await repeat(call, (decoded) => checkFrames(decoded.messages, sent, count, k)));
  }

  /** Each call trades a bit channel of the code for a frozen one, as a search for codes does. */
  const frozen = [...Array(n).keys()].filter((i) => !code.informationSet.includes(i)).reverse();
  let trades = 0;
  function newCode(): typeof code {
    const traded = code.informationSet.with(trades % k, frozen[Math.floor(trades++ / k) % frozen.length]);
    return { ...code, informationSet: traded.sort((a, b) => a - b) };
  }
  const simulating = (options: OpenOptions): Promise<number> =>
    repeat(() => simulate({ ...link, ...options, decoder, code: newCode(), frames: 1 }));
  const creating = (options: OpenOptions): Promise<number> =>
    repeat(async () => {
      const one = await createDecoder(newCode(), { ...options, decoder });
      await one.decode(llrs.subarray(0, n), { input: 'llr', signal }).finally(one.close);
    });

  /** Writes a file of about `wanted` frames. `run` is given its folder, and returns the seconds that those frames took. */
  async function onFile(
    file: string,
    values: Float32Array,
    wanted: number,
    run: (folder: string) => Promise<number>,
  ): Promise<number> {
    const [format, block] = [formatOfName(file), Math.min(frames, MOST_VALUES.block / n)];
    const [bytes, blocks] = [formatFrames(format, values.subarray(0, block * n), n), Math.ceil(wanted / block)];
    const [folder, total] = [await mkdtemp(join(tmpdir(), 'w2scan-bench-')), blocks * block];
    try {
      await writeFile(join(folder, 'code.json'), formatCodeFile(code));
      await writeFile(join(folder, file), [framesHeader(format, 'reals', total, n), ...Array(blocks).fill(bytes)], {
        signal,
      });
      const elapsed = await run(folder);
      if (run !== loadtxt) {
        const decoded = await readFile(join(folder, 'out.npy'));
        checkFrames(decoded.subarray(-total * k), messages.subarray(0, block * k), total, k);
      }
      return total / elapsed;
    } finally {
      await rm(folder, { recursive: true });
    }
  }
  const python =
    (script: string, ...words: string[]) =>
    async (folder: string) =>
      Number(await output('python3', ['-c', script, ...words], folder));
  const loadtxt = python(PYTHON_LOADTXT, 'in.csv');
  const command = (file: string, values: Float32Array, wanted: number): Promise<number> =>
    onFile(file, values, wanted, async (folder) => {
      const options = { ...engine, decoder, code: 'code.json', input: values === llrs && 'llr', out: 'out.npy' };
      const started = performance.now();
      await output(process.execPath, [COMMAND, 'decode', file, ...flagsOf(options)], folder);
      return (performance.now() - started) / 1000;
    });
  const inFile = Math.min(2 * simulated, MOST_VALUES.file / n);
  const inText = inFile / 8;

  return {
    llrs: () => decoding(llrs, { input: 'llr' }),
    told: () => decoding(samples, told),
    zeros: () => decoding(zeros, told, frames, new Uint8Array(k)),
    untold: () => decoding(scaled, {}),
    'few-told': () => decoding(samples, told, 100),
    'few-untold': () => decoding(scaled, {}, 100),
    encode: async () =>
      frames *
      (await repeat(
        () => encode(code, messages),
        (got) => checkFrames(got, codewords, frames, n),
      )),
    transmit: async () =>
      frames *
      (await repeat(
        () => transmit(code, codewords, link),
        (got) => checkFrames(got.samples, samples, frames, n),
      )),
    python: () =>
      onFile(
        'in.npy',
        llrs,
        frames,
        python(PYTHON_DECODE, 'in.npy', JSON.stringify({ ...engine, decoder }), `${seconds}`),
      ),
    raw: () => command('in.f32', scaled, inFile),
    npy: () => command('in.npy', llrs, inFile),
    csv: () => command('in.csv', llrs, inText),
    loadtxt: () => onFile('in.csv', llrs, inText, loadtxt),
    'known-code': () => repeat(() => simulate({ ...link, decoder, code, frames: 2000 })),
    'new-code': () => simulating({ backend }),
    'new-code-alone': () => simulating(engine),
    'new-decoder': () => creating({ backend }),
    'new-decoder-alone': () => creating(engine),
  };
}
