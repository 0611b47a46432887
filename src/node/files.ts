import { createReadStream, existsSync, fstatSync, readFileSync, statSync, type Stats } from 'node:fs';
import { mkdtemp, open, rm, writeFile, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { addAbortSignal, type Readable } from 'node:stream';
import {
  type ByteSource,
  chunksOf,
  extensionOf,
  fileError,
  MAX_DOCUMENT_BYTES,
  readDocument,
  textOf,
} from '../formats/byte-source.js';
import { clamp } from '../link/tools.js';
import { InputError, messageOf, say } from '../options/errors.js';
import { openOutput, type Output, targetOf, type Write } from './output.js';
import { pluginFiles } from './plugins.js';
import { lockRun } from './run-lock.js';
import { attempt, codeOf } from './system.js';

function statOf(path: string): Stats {
  try {
    return statSync(path);
  } catch (error) {
    const isMissing = codeOf(error) === 'ENOENT';
    const problem = isMissing ? 'there is no such file' : `it cannot be read (${messageOf(error)})`;
    throw fileError(path, `${problem}: check the path`);
  }
}

/** The same for all names of one file. */
const identityOf = (stats: Stats): string => `${stats.dev}:${stats.ino}`;

/** What a file holds, if it is work that w2scan saved. Another program may have rewritten it, or cut it short. */
export function savedIn(path: string): "a run's results" | 'a code' | undefined {
  const stats = attempt(() => statSync(path));
  if (!stats?.isFile() || stats.size === 0 || stats.size > MAX_DOCUMENT_BYTES) return undefined;
  if (extensionOf(path) === 'pc') return 'a code';
  const bytes = attempt(() => readFileSync(path)) ?? new Uint8Array();
  const text = /^\s*\{/.test(textOf(bytes.subarray(0, 64))) ? textOf(bytes) : '';
  if (!/"format"\s*:\s*\d/.test(text)) return undefined;
  return text.includes('"w2scan-code"') ? 'a code' : /"config"\s*:/.test(text) ? "a run's results" : undefined;
}

/**
 * The files of one command or call. No input is written over, and a saved code or results only with `force`. The
 * outputs are put in place together, or not at all.
 */
export class Files {
  private readonly inputs = new Set<string>();
  private readonly outputs = new Map<string, Output>();
  private readonly cleanUps: (() => Promise<void>)[] = [];
  private readonly deferred: (() => Promise<void>)[] = [];
  private hasReadStdin = false;

  /** `print` writes to stdout. */
  constructor(private readonly options: { signal?: AbortSignal; print?: Write; force?: boolean } = {}) {}

  /** Opens a file, or stdin for `-`, until `close`. */
  async open(path: string): Promise<ByteSource> {
    if (path === '-' && this.hasReadStdin) throw new InputError('stdin is given for two inputs: name a file for one');
    this.hasReadStdin ||= path === '-';
    const stats = path === '-' ? fstatSync(0) : statOf(path);
    if (stats.isFile()) this.inputs.add(identityOf(stats));
    if (this.options.print) this.checkApart('-');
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

  /** Refuses outputs that are, under any name, each other, a plug-in or an input read so far. */
  checkApart(...paths: (string | undefined)[]): void {
    const plugins = [...pluginFiles].map((path) => attempt(() => identityOf(statSync(path))));
    const seen = new Set<string>();
    for (const path of paths.filter((path) => path !== undefined)) {
      const [name, stats] = path === '-' ? ['stdout', fstatSync(1)] : [path, attempt(() => statSync(path))];
      const identity = stats?.isFile() ? identityOf(stats) : targetOf(path);
      if (this.inputs.has(identity) || plugins.includes(identity))
        throw new InputError(`${name} is also an input, and would be overwritten: write to another file`);
      if (seen.has(identity)) throw new InputError(`${name} is given for two outputs: write each to its own file`);
      seen.add(identity);
    }
  }

  /** Refuses, before any work, outputs that may not be written. */
  checkOutputs(...paths: (string | undefined)[]): void {
    this.checkApart(...paths);
    for (const path of this.options.force ? [] : paths) {
      const saved = path && savedIn(path);
      if (saved) throw new InputError(say`${path} holds ${saved}: write to another file, or replace it with {force}`);
    }
  }

  /** Starts an output, or stdout for `-`, and returns the function that appends to it. */
  async create(path: string): Promise<Write> {
    this.checkOutputs(...this.outputs.keys(), path);
    const lock = savedIn(path) ? await lockRun(path) : undefined;
    this.cleanUps.push(async () => lock?.release());
    const output: Output = path === '-' ? { write: this.options.print! } : await openOutput(path);
    this.outputs.set(path, output);
    this.cleanUps.push(async () => output.discard?.());
    return output.write;
  }

  /** Returns a function whose data waits in a temporary file, and goes to `write` after all else. */
  async defer(write: Write): Promise<Write> {
    const [handle, name] = [await this.temporary(), 'the end of an output'];
    this.deferred.push(async () => {
      for await (const chunk of chunksOf(this.sourceOf(handle, name, (await handle.stat()).size))) await write(chunk);
    });
    return (data) => this.copy(data, name, handle);
  }

  /** Puts the outputs in place, together with these whole files. */
  async publish(...files: [path: string, data: string | Uint8Array][]): Promise<void> {
    for (const [path, data] of files) await this.create(path).then((write) => write(data));
    for (const finish of this.deferred.splice(0)) await finish();
    // An input may have been opened since an output was started.
    this.checkApart(...this.outputs.keys());
    for (const output of this.outputs.values()) await output.flush?.();
    for (const output of this.outputs.values()) await output.publish?.();
    this.outputs.clear();
  }

  /** Closes the inputs, and drops the outputs that were not published. */
  async close(): Promise<void> {
    for (const cleanUp of this.cleanUps.splice(0)) await cleanUp();
  }

  private sourceOf(handle: FileHandle, name: string, size: number): ByteSource {
    const read = async (offset: number, length: number, room?: Uint8Array): Promise<Uint8Array> => {
      this.options.signal?.throwIfAborted();
      const count = clamp(size - offset, 0, length);
      const bytes = room?.subarray(0, count) ?? new Uint8Array(count);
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
    const [{ signal }, handle] = [this.options, await this.temporary()];
    await this.copy(signal ? addAbortSignal(signal, stream) : stream, name, handle);
    return this.sourceOf(handle, name, (await handle.stat()).size);
  }

  private async temporary(): Promise<FileHandle> {
    const folder = await mkdtemp(join(tmpdir(), 'w2scan-'));
    const handle = await open(join(folder, 'data'), 'w+');
    const remove = (): Promise<void> => rm(folder, { recursive: true, force: true });
    this.cleanUps.push(() => handle.close().then(remove));
    // Where an open file can be removed, nothing is left behind even after a kill.
    await remove().catch(() => undefined);
    return handle;
  }

  private copy(data: string | Uint8Array | Readable, name: string, temporary: FileHandle): Promise<void> {
    return writeFile(temporary, data).catch((error) => {
      this.options.signal?.throwIfAborted();
      throw new Error(`cannot copy ${name} to ${tmpdir()} (${messageOf(error)}): set TMPDIR to a folder with room`);
    });
  }
}

export async function saveFile(path: string, data: string | Uint8Array, force: boolean): Promise<void> {
  const files = new Files({ force });
  await files.publish([path === '-' ? './-' : path, data]).finally(() => files.close());
}
