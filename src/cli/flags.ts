export * from './flags/groups.js';
export * from './flags/option.js';
export * from './flags/help.js';
