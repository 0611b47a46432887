// AFF3CT at its best: it sends the all-zero word, which spares it its encoder, and runs in its fastest precision.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { parseTrace } from '../../formats/documents/aff3ct-trace.js';
import { InputError } from '../../options/errors.js';
import { interruption } from '../terminal.js';
import { PEER_CASES } from './cases.js';
import type { Entrant } from './measure.js';

const PAYLOAD_BITS = 512;
const GRACE_SECONDS = 60;
const COMMON_FLAGS =
  '-C POLAR -N 1024 --enc-fb-gen-method 5G --src-type AZCW --chn-implem FAST --mdm-implem FAST -e 100000000';
const VECTOR_BITS = Object.entries({ AVX512: 512, AVX: 256, SSE: 128, NEON: 128 });
/** A precision that loses this many times the frames of 32 bits is not doing the same work. */
const MOST_LOSS = 1.5;

export interface Peer {
  /** The first line of its `--version`, and the width of the instruction set that this names. */
  build: { version: string; vectorBits: number | null };
  /** One of {@link PEER_CASES}. Its speed is by its own clock. */
  enter(name: string, seconds: number): Promise<Entrant & { precision: number }>;
}

export async function openPeer(path: string, threads: number): Promise<Peer> {
  async function output(flags: string, seconds = 0): Promise<string> {
    const limits = { signal: interruption, timeout: 1000 * (seconds + GRACE_SECONDS) };
    const { stdout } = await promisify(execFile)(path, flags.split(' '), limits).catch(({ code, signal }) => {
      interruption.throwIfAborted();
      throw new InputError(`${path} did not run as AFF3CT (${code ?? signal}): point --peer at an aff3ct binary`);
    });
    return stdout;
  }
  const [version] = (await output('--version')).trim().split('\n');
  const vectorBits = VECTOR_BITS.find(([name]) => version.includes(name))?.[1] ?? null;

  async function run(
    name: string,
    precision: number,
    seconds = 1,
  ): Promise<Record<'precision' | 'speed' | 'fer', number>> {
    let flags = `${COMMON_FLAGS} ${PEER_CASES[name].flags} -t ${threads} --sim-stop-time ${Math.ceil(seconds)}`;
    // A build for one precision has no flag for it, and 32 is the default.
    if (precision < 32) flags += ` -p ${precision} --qnt-implem FAST`;
    // Each lane of its vectors then has a frame.
    if (flags.includes('--dec-simd INTER')) flags += ` -F ${(vectorBits ?? 512) / precision}`;
    const point = parseTrace(await output(flags, seconds), `the output of ${path}`).points.at(-1);
    if (!point?.payloadRate) throw new InputError(`${path} printed no throughput: point --peer at AFF3CT 3`);
    return { precision, speed: (point.payloadRate * 1e6) / PAYLOAD_BITS, fer: point.frameErrors / point.frames };
  }

  /** Tries each precision for a second. Those that the build or its decoder lacks are passed over. */
  const enter: Peer['enter'] = async (name, seconds) => {
    const full = await run(name, 32);
    let best = full;
    for (const precision of [16, 8]) {
      const tried = await run(name, precision).catch(() => interruption.throwIfAborted());
      if (tried && tried.speed > best.speed && tried.fer <= MOST_LOSS * full.fer) best = tried;
    }
    const { precision } = best;
    return {
      name,
      on: 'peer',
      precision,
      speeds: [],
      measure: async () => (await run(name, precision, seconds)).speed,
    };
  };
  return { build: { version, vectorBits }, enter };
}
