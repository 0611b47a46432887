import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { GPU_FILES } from './test/support/gpu-files.js';

/** One of these that started last would leave the other worker idle for minutes. */
const SLOW = ['tarball.test.js', 'runtimes.test.js', 'app.test.js', 'own-device.test.js', 'shared-gpu.suite.js'];
const slowness = ({ moduleId }: TestSpecification): number => SLOW.findIndex((name) => moduleId.endsWith(name));

class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).sort((a, b) => slowness(b) - slowness(a));
  }
}

// The browser app, and the tests. scripts/build.js builds the library and the command line.
export default defineConfig(({ mode }) => ({
  root: 'src/app',
  base: './',
  build: { target: 'es2023', outDir: '../../dist/app', emptyOutDir: true, chunkSizeWarningLimit: 800 },
  worker: { format: 'es' },
  test: {
    root: '.',
    include: ['test/**/*.test.js', ...(mode === 'whole' ? ['test/shared-gpu.suite.js'] : [])],
    exclude: mode === 'whole' ? GPU_FILES : [],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // SwiftShader and the CPU back end each use every core, but much of a test is one thread compiling or starting up.
    maxWorkers: 2,
    sequence: { sequencer: SlowFirst },
    // test/support/backends.js keeps compiled shaders from one file to the next.
    isolate: false,
  },
}));
