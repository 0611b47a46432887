import { pathToFileURL } from 'node:url';
import { test } from 'vitest';
import { ROOT, workspace } from '../support/cli.js';
import { installAndUse } from './support.js';

// It gives the last commit, which npm builds.
test('the package works when installed from a git URL', { timeout: 600_000 }, () =>
  installAndUse(`git+${pathToFileURL(ROOT)}`, workspace()),
);
