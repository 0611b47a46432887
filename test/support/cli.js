import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/node/cli.js');
export const fixture = (name) => join(ROOT, 'test/fixtures', name);

/** Starts a program. Await `.done` for its exit code and output. */
export function start(command, args, { input, ...options } = {}) {
  const child = spawn(command, args, options);
  const chunks = { stdout: [], stderr: [] };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (chunk) => chunks[stream].push(chunk));
  child.stdin.on('error', () => undefined).end(input);
  child.done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      const bytes = Buffer.concat(chunks.stdout);
      resolve({ code, bytes, stdout: String(bytes), stderr: String(Buffer.concat(chunks.stderr)) });
    });
  });
  return child;
}

export async function succeed(child) {
  const result = await child.done;
  expect(result.code, result.stderr + result.stdout.slice(-2000)).toBe(0);
  return result;
}

/** What a program prints that has `openBackend` and `simulate` from the build. It must end by itself, with 0. */
export async function outputOf(body, { flags = [], env } = {}) {
  const program = `import { openBackend, simulate } from '${pathToFileURL(`${ROOT}dist/node/index.js`)}';${body}`;
  const options = { cwd: ROOT, env, timeout: 120_000 };
  return (await succeed(start(process.execPath, [...flags, '--input-type=module', '-e', program], options))).stdout;
}

/** An empty folder for one test, and the built command line running in it. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), 'w2scan-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const launch = (args, options) =>
    start(process.execPath, [CLI, ...(Array.isArray(args) ? args : args.split(' '))], { cwd: folder, ...options });
  return {
    folder,
    launch,
    path: (name) => join(folder, name),
    read: (name) => readFileSync(join(folder, name), 'utf8'),
    json: (name) => JSON.parse(readFileSync(join(folder, name), 'utf8')),
    write: (name, content) => writeFileSync(join(folder, name), content),
    run: (args, options) => succeed(launch(args, options)),
    /** A command's exit code, and its peak memory in bytes. */
    async measure(args) {
      const script = "process.on('exit', () => console.log(process.resourceUsage().maxRSS));";
      writeFileSync(join(folder, 'peak.cjs'), script);
      // On Linux a process's peak starts at its parent's size, so a small shell stands between it and the tests.
      const words = ['-c', '"$@"; exit', 'sh', process.execPath, '--require', './peak.cjs', CLI, ...args.split(' ')];
      const { code, stdout } = await start('sh', words, { cwd: folder }).done;
      return { code, peak: 1024 * parseInt(stdout) };
    },
    /** Expects one line on stderr that matches, and nothing on stdout. */
    async refuses(args, pattern, code = 2, options) {
      const result = await launch(args, options).done;
      expect(result.stderr, String(args)).toMatch(pattern);
      expect(result.stderr).toMatch(/^w2scan: [^\n]+\n$/);
      expect([result.code, result.stdout]).toEqual([code, '']);
    },
  };
}

export const asCsv = (values, width) =>
  Array.from(
    { length: values.length / width },
    (_, row) => `${values.slice(row * width, (row + 1) * width).join(',')}\n`,
  ).join('');
