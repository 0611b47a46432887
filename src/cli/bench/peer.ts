// AFF3CT at its best: it sends the all-zero word, which spares it its encoder, and runs in its fastest precision.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { parseTrace } from '../../formats/documents/aff3ct-trace.js';
import { InputError } from '../../options/errors.js';
import { interruption } from '../terminal.js';
import { PEER_CASES } from './cases.js';

const PAYLOAD_BITS = 512;
const GRACE_SECONDS = 60;
const COMMON_FLAGS =
  '-C POLAR -N 1024 --enc-fb-gen-method 5G --src-type AZCW --chn-implem FAST --mdm-implem FAST -e 100000000';
const VECTOR_BITS: Record<string, number> = { AVX512: 512, AVX: 256, SSE: 128, NEON: 128 };
/** A precision that loses this many times the frames of 32 bits is not doing the same work. */
const MOST_LOSS = 1.5;

/** One build of AFF3CT. */
export interface Peer {
  path: string;
  threads: number;
  /** The first line of its `--version`. */
  version: string;
  /** Null if it names no instruction set. */
  vectorBits: number | null;
}

async function output(path: string, flags: string, seconds: number): Promise<string> {
  const limits = { signal: interruption, timeout: 1000 * (seconds + GRACE_SECONDS) };
  const { stdout } = await promisify(execFile)(path, flags.split(' '), limits).catch((error) => {
    interruption.throwIfAborted();
    throw new InputError(
      `${path} did not run as AFF3CT (${error.code ?? error.signal}): point --peer at an aff3ct binary`,
    );
  });
  return stdout;
}

export async function findPeer(path: string, threads: number): Promise<Peer> {
  const [version] = (await output(path, '--version', 0)).trim().split('\n');
  const vectorBits = Object.entries(VECTOR_BITS).find(([name]) => version.includes(name))?.[1] ?? null;
  return { path, threads, version, vectorBits };
}

/** Runs the work of one of {@link PEER_CASES}. Its speed is by its own clock. */
export async function measurePeer(
  { path, threads, vectorBits }: Peer,
  name: string,
  precision: number,
  seconds: number,
): Promise<{ framesPerSecond: number; fer: number }> {
  const { flags, acrossFrames } = PEER_CASES[name];
  const all = [
    `${COMMON_FLAGS} ${flags} -t ${threads} --sim-stop-time ${Math.ceil(seconds)}`,
    // A build for one precision has no flag for it, and 32 is the default.
    ...(precision < 32 ? [`-p ${precision} --qnt-implem FAST`] : []),
    ...(acrossFrames ? [`-F ${(vectorBits ?? 512) / precision}`] : []),
  ];
  const point = parseTrace(await output(path, all.join(' '), seconds), `the output of ${path}`).points.at(-1);
  if (!point?.payloadRate) throw new InputError(`${path} printed no throughput: point --peer at AFF3CT 3`);
  return { framesPerSecond: (point.payloadRate * 1e6) / PAYLOAD_BITS, fer: point.frameErrors / point.frames };
}

/** Tries each precision for a second. Those that the build or its decoder lacks are passed over. */
export async function fastestPrecision(peer: Peer, name: string): Promise<number> {
  const full = await measurePeer(peer, name, 32, 1);
  let best = { precision: 32, ...full };
  for (const precision of [16, 8]) {
    const tried = await measurePeer(peer, name, precision, 1).catch(() => interruption.throwIfAborted());
    if (tried && tried.framesPerSecond > best.framesPerSecond && tried.fer <= MOST_LOSS * full.fer)
      best = { precision, ...tried };
  }
  return best.precision;
}
