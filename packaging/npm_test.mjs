// .ci/npm runs these tests in a folder where the package is installed.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { test } from 'node:test';

const launcher = 'node_modules/.bin/govukpay-mock';
const npx = (...args) => spawnSync('npx', ['govukpay-mock', ...args], { encoding: 'utf8' });

async function start(t, command, ...args) {
  const child = spawn(command, [...args, '-addr', '127.0.0.1:0', '-json', '-quiet'], {
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  t.after(() => child.stdout.closed || process.kill(-child.pid, 'SIGKILL'));
  for await (const line of createInterface(child.stdout)) {
    child.stdout.resume();
    return { ...JSON.parse(line), pid: child.pid, closed };
  }
  assert.fail('the mock printed nothing');
}

test('there is no Go to fall back on', () => {
  assert.equal(spawnSync('go', ['version']).error?.code, 'ENOENT');
});

test('npx takes a payment, and stops on SIGTERM', { timeout: 60_000 }, async (t) => {
  const mock = await start(t, 'npx', 'govukpay-mock', '-api-key', 'key-$HOME;*');
  assert.equal(mock.api_key, 'key-$HOME;*');
  const call = async (path, body) => {
    const resp = await fetch(mock.url + path, {
      method: body ? 'POST' : 'GET',
      headers: { Authorization: `Bearer ${mock.api_key}`, 'Content-Type': 'application/json' },
      body: body && JSON.stringify(body),
    });
    assert.ok(resp.ok, `${path} answered ${resp.status}`);
    return resp;
  };
  const request = { amount: 500, reference: 'R', description: 'D', return_url: 'https://service.example.org' };
  const { payment_id: id } = await (await call('/v1/payments', request)).json();
  await call(`/_mock/payments/${id}/pay`, {});
  assert.equal((await (await call(`/v1/payments/${id}`)).json()).state.status, 'success');

  process.kill(mock.pid, 'SIGTERM');
  await mock.closed;
  await assert.rejects(fetch(mock.url));
});

test('-version gives the version of the package', () => {
  assert.equal(npx('-version').stdout, `govukpay-mock ${process.env.VERSION}\n`);
  const installed = JSON.parse(spawnSync('npm', ['ls', '--json']).stdout).dependencies['govukpay-mock'];
  assert.equal(`v${installed.version}`, process.env.VERSION);
});

test('a failure keeps its exit status and message', () => {
  const { status, stderr } = npx('-no-such-flag');
  assert.equal(status, 2);
  assert.match(stderr, /no-such-flag/);
});

for (const [signal, ending] of [['SIGINT', [0, null]], ['SIGTERM', [0, null]], ['SIGHUP', [null, 'SIGHUP']]]) {
  test(`${signal} reaches the binary`, { timeout: 60_000 }, async (t) => {
    const mock = await start(t, launcher);
    process.kill(mock.pid, signal);
    assert.deepEqual(await mock.closed, ending);
    await assert.rejects(fetch(mock.url));
  });
}

test('Ctrl-C, which reaches the launcher and the binary together, stops it cleanly', { timeout: 60_000 }, async (t) => {
  const mock = await start(t, launcher);
  process.kill(-mock.pid, 'SIGINT');
  assert.deepEqual(await mock.closed, [0, null]);
});

test('an unsupported platform is named', () => {
  const pretend = "data:text/javascript,Object.defineProperty(process, 'arch', {value: 'mips'})";
  const { status, stderr } = spawnSync('node', ['--import', pretend, launcher], { encoding: 'utf8' });
  assert.equal(status, 1);
  assert.match(stderr, /no binary for \w+-mips, only for \w+-\w+/);
});
