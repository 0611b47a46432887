import { expect, onTestFinished, test } from 'vitest';
import { Transfers } from '../../src/node/transfers.ts';
import { packagePath, serveFolder } from '../../src/node/static-server.ts';

test('the server exchanges a transfer only at the address that it announced, and only during the call', async () => {
  const transfers = new Transfers();
  const server = await serveFolder(packagePath('dist', 'runner'), 0, transfers);
  onTestFinished(() => server.close());
  const ask = (path, options) => fetch(new URL(path, server.url), options);
  const statusesAt = async (path) => [
    (await ask(path)).status,
    (await ask(path, { method: 'POST', body: 'x' })).status,
  ];
  let address;
  const reply = await transfers.exchange(Buffer.from('frames'), async (path) => {
    address = path;
    expect(await (await ask(path)).text()).toBe('frames');
    await ask(path, { method: 'POST', body: 'bits' });
    expect(await statusesAt(`/${crypto.randomUUID()}`)).toEqual([404, 405]);
  });
  expect(String(reply)).toBe('bits');
  expect(await statusesAt(address)).toEqual([404, 405]);
});
