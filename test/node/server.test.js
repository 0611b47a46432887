import { expect, onTestFinished, test } from 'vitest';
import { serveFolder } from '../../src/node/static-server.js';
import { packagePath } from '../../src/node/system.js';

test('the server takes input only at an address that it has announced, and only once', async () => {
  const server = await serveFolder(packagePath('dist', 'runner'));
  onTestFinished(() => server.close());
  const ask = (path, options) => fetch(new URL(path, server.url), options);
  const statusesAt = async (path) => [
    (await ask(path)).status,
    (await ask(path, { method: 'POST', body: 'x' })).status,
  ];
  const address = server.answerOnce((request, response) => request.pipe(response));
  expect(await statusesAt(`/${crypto.randomUUID()}`)).toEqual([404, 405]);
  expect(await (await ask(address, { method: 'POST', body: 'bits' })).text()).toBe('bits');
  expect(await statusesAt(address)).toEqual([404, 405]);
});
