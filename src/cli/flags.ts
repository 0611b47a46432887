export * from './flags/groups.js';
export * from './flags/option.js';
