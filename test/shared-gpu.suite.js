// In a run of the whole suite this stands for the files that it imports. One process then has them all, and compiles each
// shader once.
import { describe } from 'vitest';
import { GPU_FILES } from './support/gpu-files.js';

describe.each(GPU_FILES)('%s', (path) => import(/* @vite-ignore */ `${process.cwd()}/${path}`));
