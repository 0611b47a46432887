// Times a user's own frames through each way in: the library's public functions, Python, and the command on a file.
import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { ascending, complement } from '../../code/bits.js';
import { encode } from '../../code/encoder.js';
import { createDecoder } from '../../decode/decoder.js';
import type { DecodeOptions } from '../../decode/request.js';
import { makeCode } from '../../design/make-code.js';
import type { Backend } from '../../engine/backend.js';
import type { OpenOptions } from '../../engine/settings.js';
import { formatCodeFile } from '../../formats/documents/saved.js';
import { formatFrames, formatOfName, framesHeader } from '../../formats/frame-writer.js';
import { clamp } from '../../link/tools.js';
import { packagePath } from '../../node/system.js';
import { simulate } from '../../simulate/simulate.js';
import { drawFrames, transmit } from '../../simulate/transmit.js';
import { interruption as signal } from '../terminal.js';
import { OWN_FRAMES, type Way } from './cases.js';
import { COMMAND, flagsOf } from './memory.js';

/** The most values in one call of the library, in a file of 1 GiB, and in the block of frames that a file repeats. */
const MOST_VALUES = { call: 2 ** 24, file: 2 ** 28, block: 2 ** 20 };
/** About one frame in a hundred is lost to the noise. Far more than that is a fault, and its speed would mean nothing. */
const mostLost = (frames: number): number => 4 + 0.03 * frames;
/** A new code is set against frames at this Eb/N0, where a search compares short codes: about one in ten is lost. */
const SEARCH_EBN0 = 2;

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

/** Works on a file in a folder, and returns the seconds that it took. */
type Program = (folder: string, file: string) => Promise<number>;

function python(script: string, ...words: string[]): Program {
  return (folder, file) => output('python3', ['-c', script, file, ...words], folder).then(Number);
}
const loadtxt = python(PYTHON_LOADTXT);

/** Its start counts too. */
function command(options: object): Program {
  return async (folder, file) => {
    const [flags, started] = [flagsOf({ ...options, code: 'code.json', out: 'out.npy' }), performance.now()];
    await output(process.execPath, [COMMAND, 'decode', file, ...flags], folder);
    return (performance.now() - started) / 1000;
  };
}

type Values = ArrayLike<number>;

/** Throws unless `got` is mostly the frames `sent`, which it may repeat. */
export function checkFrames(got: Values, sent: Values, frames: number, width: number): void {
  let lost = 0;
  for (let frame = 0; frame < frames; frame++) {
    const [from, to] = [(frame * width) % sent.length, frame * width];
    let i = 0;
    while (i < width && got[to + i] === sent[from + i]) i++;
    if (i < width) lost++;
  }
  if (lost > mostLost(frames)) throw new Error(`${lost} of ${frames} frames came out wrong: report this as a fault`);
}

/**
 * For each way, a function that measures its frames a second, or for a new code its calls. Sizes follow `simulated`, the
 * frames that `simulate` counts in `seconds`.
 */
export async function waysIn(
  name: keyof typeof OWN_FRAMES,
  backend: Backend,
  { backend: asked, workers, runtime, browser }: OpenOptions,
  { seconds, simulated }: Record<'seconds' | 'simulated', number>,
): Promise<Record<Way, () => Promise<number>>> {
  const { decoder, profile, ebn0, ...design } = OWN_FRAMES[name];
  const [{ n, k }, code] = [design, await makeCode(design)];
  const link = { profile, ebn0, backend, signal, seed: 1 };
  const engine = { backend: asked === 'card' ? asked : backend.info.kind, workers, runtime, browser };
  const frames = clamp(Math.round(simulated / 8), 100, MOST_VALUES.call / n);
  const { messages, codewords, samples, variance } = await drawFrames(code, frames, link);
  const zeros = (await transmit(code, new Uint8Array(frames * n), link)).samples;
  const [llrs, scaled] = [2 / variance[0], 37].map((factor) => samples.map((sample) => factor * sample));
  const [told, receiver] = [{ gain: 1, variance: variance[0] }, await createDecoder(code, { decoder, backend })];

  /** Calls a second, after one that is not timed. */
  async function repeat(call: () => unknown): Promise<number> {
    await call();
    for (let calls = 1, started = performance.now(); ; calls++) {
      await call();
      const elapsed = (performance.now() - started) / 1000;
      if (elapsed >= seconds) return calls / elapsed;
    }
  }
  /** Frames a second of a call that should give `wanted`. Its last answer is checked, off the clock. */
  async function giving(wanted: Values, call: () => Values | Promise<Values>, count = frames): Promise<number> {
    let got: Values = [];
    const calls = await repeat(async () => (got = await call()));
    checkFrames(got, wanted, count, wanted.length / frames);
    return calls * count;
  }
  function decoding(values: Float32Array, options: DecodeOptions, count = frames, sent = messages): Promise<number> {
    const part = values.subarray(0, count * n);
    return giving(sent, async () => (await receiver.decode(part, { ...options, signal })).messages, count);
  }

  const frozen = complement(code.informationSet, n).reverse();
  let trades = 0;
  /** Each call trades a bit channel of the code for a frozen one, as a search for codes does. */
  function newCode(): typeof code {
    const traded = code.informationSet.with(trades % k, frozen[Math.floor(trades++ / k) % frozen.length]);
    return { ...code, informationSet: ascending(traded) };
  }
  const search = { ...link, decoder, ebn0: SEARCH_EBN0 };
  const simulating = (options: OpenOptions): Promise<number> =>
    repeat(() => simulate({ ...search, ...options, code: newCode(), frames: 1 }));
  const creating = (options: OpenOptions): Promise<number> =>
    repeat(async () => {
      const one = await createDecoder(newCode(), { ...options, decoder });
      await one.decode(llrs.subarray(0, n), { input: 'llr', signal }).finally(one.close);
    });

  /** Frames a second of a program on a file of about `wanted` frames. All but `loadtxt` leave their messages in out.npy. */
  async function onFile(run: Program, file: string, values: Float32Array, wanted: number): Promise<number> {
    const [format, block] = [formatOfName(file), Math.min(frames, MOST_VALUES.block / n)];
    const blocks = Array(Math.ceil(wanted / block)).fill(formatFrames(format, values.subarray(0, block * n), n));
    const [folder, total] = [await mkdtemp(join(tmpdir(), 'w2scan-bench-')), blocks.length * block];
    try {
      await writeFile(join(folder, 'code.json'), formatCodeFile(code));
      await writeFile(join(folder, file), [framesHeader(format, 'reals', total, n), ...blocks], { signal });
      const elapsed = await run(folder, file);
      const decoded = run !== loadtxt && (await readFile(join(folder, 'out.npy')));
      if (decoded) checkFrames(decoded.subarray(-total * k), messages.subarray(0, block * k), total, k);
      return total / elapsed;
    } finally {
      await rm(folder, { recursive: true });
    }
  }
  const [inFile, options] = [Math.min(2 * simulated, MOST_VALUES.file / n), { ...engine, decoder }];

  return {
    llrs: () => decoding(llrs, { input: 'llr' }),
    told: () => decoding(samples, told),
    zeros: () => decoding(zeros, told, frames, new Uint8Array(frames * k)),
    untold: () => decoding(scaled, {}),
    'few-told': () => decoding(samples, told, 100),
    'few-untold': () => decoding(scaled, {}, 100),
    encode: () => giving(codewords, () => encode(code, messages)),
    transmit: () => giving(samples, async () => (await transmit(code, codewords, link)).samples),
    python: () => onFile(python(PYTHON_DECODE, JSON.stringify(options), `${seconds}`), 'in.npy', llrs, frames),
    raw: () => onFile(command(options), 'in.f32', scaled, inFile),
    npy: () => onFile(command({ ...options, input: 'llr' }), 'in.npy', llrs, inFile),
    csv: () => onFile(command({ ...options, input: 'llr' }), 'in.csv', llrs, inFile / 8),
    loadtxt: () => onFile(loadtxt, 'in.csv', llrs, inFile / 8),
    'known-code': () => repeat(() => simulate({ ...search, code, frames: 2000 })),
    'new-code': () => simulating({ backend }),
    'new-code-alone': () => simulating(engine),
    'new-decoder': () => creating({ backend }),
    'new-decoder-alone': () => creating(engine),
  };
}
