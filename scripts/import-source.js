import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { runnerImport } from 'vite';

/** All that these files of src/ export, for a script. The kernels must have been built. */
export async function importSource(files) {
  const lines = files.map((file) => `export * from '../src/${file.replaceAll('\\', '/')}';\n`);
  writeFileSync('build/source.js', lines.join(''));
  return (await runnerImport(resolve('build/source.js'), { configFile: false, logLevel: 'error' })).module;
}
