import { createReadStream, existsSync, fstatSync, statSync, type Stats } from 'node:fs';
import { mkdtemp, open, rm, writeFile, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { addAbortSignal, type Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { type ByteSource, fileError, readDocument, sourceOfBytes } from '../formats/byte-source.js';
import { clamp } from '../link/tools.js';
import { InputError, messageOf, say } from '../options/errors.js';
import { openOutput, type Output, type Write } from './output.js';
import { codeOf } from './system.js';

const RESULTS_START = /^\s*\{\s*"format"\s*:\s*\d+\s*,[^]*?"config"\s*:/;

function statOf(path: string): Stats {
  try {
    return statSync(path);
  } catch (error) {
    const isMissing = codeOf(error) === 'ENOENT';
    const problem = isMissing ? 'there is no such file' : `it cannot be read (${messageOf(error)})`;
    throw fileError(path, `${problem}: check the path`);
  }
}

/** Never rejects: a file that cannot be read is for its writer to report. */
async function holdsResults(path: string): Promise<boolean> {
  if (!existsSync(path) || !statSync(path).isFile()) return false;
  const start = await buffer(createReadStream(path, { end: 1023 })).catch(() => new Uint8Array());
  return RESULTS_START.test(await readDocument(sourceOfBytes(start, path)).catch(() => ''));
}

/** The files of one command. No input is written over, and the outputs are put in place together, or not at all. */
export class Files {
  private readonly inputs: Stats[] = [];
  private readonly outputs: Output[] = [];
  private readonly cleanUps: (() => Promise<void>)[] = [];
  private hasReadStdin = false;

  /** `print` writes to stdout, and `force` lets an output replace a run's results. */
  constructor(private readonly options: { signal: AbortSignal; print?: Write; force?: boolean }) {}

  /** Opens a file, or stdin for `-`, until `close`. */
  async open(path: string): Promise<ByteSource> {
    if (path === '-' && this.hasReadStdin) throw new InputError('stdin is given for two inputs: name a file for one');
    this.hasReadStdin ||= path === '-';
    const stats = path === '-' ? fstatSync(0) : statOf(path);
    this.inputs.push(stats);
    if (path === '-') return this.spool(process.stdin, 'stdin');
    if (stats.isDirectory()) throw fileError(path, 'it is a folder: name a file');
    if (!stats.isFile()) return this.spool(createReadStream(path), path);
    const handle = await open(path).catch((error) =>
      Promise.reject(fileError(path, `it cannot be read (${error.code}): check its permissions`)),
    );
    this.cleanUps.push(() => handle.close());
    const sibling = async (name: string): Promise<ByteSource | undefined> => {
      const file = join(dirname(path), name);
      return existsSync(file) && statOf(file).isFile() ? this.open(file) : undefined;
    };
    return { ...this.sourceOf(handle, path, stats.size), sibling };
  }

  /** It closes the file at once, since a merge may read thousands. */
  async readText(path: string): Promise<string> {
    const source = await this.open(path);
    return readDocument(source).finally(this.cleanUps.pop());
  }

  /** Refuses outputs that are, under any name, an input read so far or each other. */
  checkOutputs(...paths: (string | undefined)[]): void {
    const seen = new Set<string>();
    for (const path of paths.filter((path) => path !== undefined)) {
      const stats = path === '-' ? fstatSync(1) : statSync(path, { throwIfNoEntry: false });
      const name = path === '-' ? 'stdout' : path;
      if (stats?.isFile() && this.inputs.some((input) => input.dev === stats.dev && input.ino === stats.ino))
        throw new InputError(`${name} is also an input, and would be overwritten: write to another file`);
      const identity = stats?.isFile() ? `${stats.dev}:${stats.ino}` : resolve(path);
      if (seen.has(identity)) throw new InputError(`${name} is given for two outputs: write each to its own file`);
      seen.add(identity);
    }
  }

  /** Starts an output, or stdout for `-`, and returns the function that appends to it. */
  async create(path: string): Promise<Write> {
    this.checkOutputs(path);
    if (!this.options.force && (await holdsResults(path)))
      throw new InputError(say`${path} holds a run's results: write to another file, or replace it with {force}`);
    const output: Output = path === '-' ? { write: this.options.print! } : await openOutput(path);
    this.outputs.push(output);
    this.cleanUps.push(async () => output.discard?.());
    return output.write;
  }

  /** Puts the outputs in place, together with these whole files. */
  async publish(...files: [path: string, text: string][]): Promise<void> {
    for (const [path, text] of files) await this.create(path).then((write) => write(text));
    for (const output of this.outputs) await output.flush?.();
    for (const output of this.outputs.splice(0)) await output.publish?.();
  }

  /** Closes the inputs, and drops the outputs that were not published. */
  async close(): Promise<void> {
    for (const cleanUp of this.cleanUps.splice(0)) await cleanUp();
  }

  private sourceOf(handle: FileHandle, name: string, size: number): ByteSource {
    const read = async (offset: number, length: number): Promise<Uint8Array> => {
      this.options.signal.throwIfAborted();
      const bytes = new Uint8Array(clamp(size - offset, 0, length));
      for (let filled = 0; filled < bytes.length;) {
        const { bytesRead } = await handle.read(bytes, filled, bytes.length - filled, offset + filled);
        if (bytesRead === 0) throw fileError(name, 'it shrank while it was being read: wait until it is written');
        filled += bytesRead;
      }
      return bytes;
    };
    return { name, size, read };
  }

  /** Readers need more than one pass, so a pipe is first copied to a temporary file. */
  private async spool(stream: Readable, name: string): Promise<ByteSource> {
    const { signal } = this.options;
    const folder = await mkdtemp(join(tmpdir(), 'w2scan-'));
    const handle = await open(join(folder, 'input'), 'w+');
    const remove = (): Promise<void> => rm(folder, { recursive: true, force: true });
    this.cleanUps.push(() => handle.close().then(remove));
    // Where an open file can be removed, nothing is left behind even after a kill.
    await remove().catch(() => undefined);
    await writeFile(handle, addAbortSignal(signal, stream)).catch((error) => {
      signal.throwIfAborted();
      throw new Error(`cannot copy ${name} to ${tmpdir()} (${messageOf(error)}): set TMPDIR to a folder with room`);
    });
    return this.sourceOf(handle, name, (await handle.stat()).size);
  }
}
