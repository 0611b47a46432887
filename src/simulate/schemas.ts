// The options that several functions share, with their limits and defaults.
export * from './settings/channel.js';
export * from './settings/code.js';
export * from './settings/decoder.js';
