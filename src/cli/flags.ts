export * from './flags/channel.js';
export * from './flags/code.js';
export * from './flags/decoder.js';
export * from './flags/engine.js';
export * from './flags/files.js';
export * from './flags/option.js';
export * from './flags/run.js';
