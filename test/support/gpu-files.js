import { readdirSync, readFileSync } from 'node:fs';

/** The test files that run on the shared devices of backends.js, from the project's root. */
export const GPU_FILES = readdirSync('test', { recursive: true })
  .map((name) => `test/${name.replaceAll('\\', '/')}`)
  .filter(
    (path) => path.endsWith('.test.js') && /\b(onBackends|sharedGpu|countingGpu)\(/.test(readFileSync(path, 'utf8')),
  )
  .sort();
