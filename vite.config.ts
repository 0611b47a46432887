import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** These files compile every kernel. One that started last would leave the other worker idle for minutes. */
const isSlow = ({ moduleId }: TestSpecification): number => Number(/(own-device|app)\.test\.js$/.test(moduleId));

class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

// The browser app, and the tests. scripts/build.js builds the library and the command line.
export default defineConfig({
  root: 'src/app',
  base: './',
  build: { target: 'es2023', outDir: '../../dist/app', emptyOutDir: true, chunkSizeWarningLimit: 800 },
  worker: { format: 'es' },
  test: {
    root: '.',
    include: ['test/**/*.test.js'],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // SwiftShader and the CPU back end each use every core, but much of a test is one thread compiling or starting up.
    maxWorkers: 2,
    sequence: { sequencer: SlowFirst },
    // test/support/backends.js keeps compiled shaders from one file to the next.
    isolate: false,
  },
});
