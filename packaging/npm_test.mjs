// .ci/npm runs these tests in a folder where the package is installed.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';

const launcher = 'node_modules/.bin/govukpay-mock';
const npx = (...args) => spawnSync('npx', ['govukpay-mock', ...args], { encoding: 'utf8' });

const flags = ['--addr', '127.0.0.1:0', '--json', '--quiet'];

// closed settles only once every process that shares the output has ended, as a piped CI step does.
function run(t, command, ...args) {
  const child = spawn(command, args, { detached: true, stdio: ['pipe', 'pipe', 'inherit'] });
  t.after(() => child.stdout.closed || process.kill(-child.pid, 'SIGKILL'));
  return { child, closed: once(child, 'close') };
}

async function start(t, ...command) {
  const { child, closed } = run(t, ...command, ...flags);
  for await (const line of createInterface(child.stdout)) {
    child.stdout.resume();
    return { ...JSON.parse(line), pid: child.pid, child, closed };
  }
  assert.fail('the mock printed nothing');
}

test('there is no Go to fall back on', () => {
  assert.equal(spawnSync('go', ['version']).error?.code, 'ENOENT');
});

test('npx takes a payment, and stops on SIGTERM', { timeout: 60_000 }, async (t) => {
  const mock = await start(t, 'npx', 'govukpay-mock', '--api-key', 'key-$HOME;*');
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

test('--version gives the version of the package', () => {
  assert.equal(npx('--version').stdout, `govukpay-mock ${process.env.VERSION}\n`);
  const installed = JSON.parse(spawnSync('npm', ['ls', '--json']).stdout).dependencies['govukpay-mock'];
  assert.equal(`v${installed.version}`, process.env.VERSION);
});

test('a failure keeps its exit status and message', () => {
  const { status, stderr } = npx('--no-such-flag');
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

test('Yarn is told to unpack the binaries', () => {
  assert.equal(JSON.parse(readFileSync('node_modules/govukpay-mock/package.json')).preferUnplugged, true);
});

// "&& exit" makes every shell wait for its command, where some would become it.
const scripts = { mock: 'govukpay-mock', waits: `govukpay-mock ${flags.join(' ')} && exit #`, nested: 'npx govukpay-mock' };
writeFileSync('package.json', JSON.stringify({ ...JSON.parse(readFileSync('package.json')), scripts }));

// The worker runs its arguments, and throws when it is sent any input.
writeFileSync('worker.cjs', `
  require('node:child_process').spawn(process.argv[2], process.argv.slice(3), { stdio: ['ignore', 'inherit', 'inherit'] });
  process.stdin.on('data', () => { throw 'a deliberate failure'; });
`);

const starters = {
  'the launcher': [launcher],
  'npx': ['npx', 'govukpay-mock'],
  'npm run': ['npm', 'run', '--silent', 'mock', '--'],
  'npm run, whose shell waits,': ['npm', 'run', '--silent', 'waits', '--'],
  'npm run, whose script uses npx,': ['npm', 'run', '--silent', 'nested', '--'],
  'a test worker': ['node', 'worker.cjs', launcher],
  'a test worker that uses npx': ['node', 'worker.cjs', 'npx', 'govukpay-mock'],
};
for (const [starter, command] of Object.entries(starters)) {
  for (const signal of ['SIGTERM', 'SIGKILL']) {
    test(`nothing is left when ${starter} gets ${signal}`, { timeout: 60_000 }, async (t) => {
      const mock = await start(t, ...command);
      assert.ok((await fetch(`${mock.url}/healthcheck`)).ok);
      process.kill(mock.pid, signal);
      await mock.closed;
      await assert.rejects(fetch(mock.url));
    });
  }
}

test('nothing is left when a test worker throws', { timeout: 60_000 }, async (t) => {
  const mock = await start(t, ...starters['a test worker']);
  mock.child.stdin.write('throw');
  assert.notEqual((await mock.closed)[0], 0);
  await assert.rejects(fetch(mock.url));
});

test('nothing is left when the parent ends before the launcher has loaded', { timeout: 60_000 }, async (t) => {
  const { child, closed } = run(t, 'sh', '-c', `${launcher} ${flags.join(' ')} 2>&1 &`);
  assert.match(await text(child.stdout), /the process that started it has ended/);
  await closed;
});

test('npx that a shell script leaves in the background keeps running', { timeout: 60_000 }, async (t) => {
  writeFileSync('step.sh', 'npx govukpay-mock "$@" &\nread line\n');
  const mock = await start(t, 'sh', 'step.sh');
  mock.child.stdin.end();
  await once(mock.child, 'exit');
  await setTimeout(1000); // several of the launcher's checks
  assert.ok((await fetch(`${mock.url}/healthcheck`)).ok);
});

function runSnippet(env) {
  const manual = readFileSync(new URL('../docs/program.md', import.meta.url), 'utf8');
  writeFileSync('snippet.mjs', manual.match(/```js\n(.*?)```/s)[1]);
  return spawnSync('node', ['snippet.mjs'], { encoding: 'utf8', timeout: 60_000, env: { ...process.env, ...env } });
}

test("the manual's snippet starts a mock and stops it", () => {
  const { status, stderr, error } = runSnippet();
  assert.deepEqual({ status, stderr, error }, { status: 0, stderr: '', error: undefined });
});

test("the manual's snippet throws if the mock cannot start", () => {
  const { status, stderr } = runSnippet({ GOVUKPAY_MOCK_CONFIG: 'absent.json' });
  assert.equal(status, 1);
  assert.match(stderr, /absent\.json.*Error: govukpay-mock did not start/s);
});
