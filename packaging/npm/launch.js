#!/usr/bin/env node
// Runs the binary for this platform, passing on its arguments, signals and exit status.
// The binary stops when this process dies, and this process stops when its parent does.
'use strict';

const { spawn } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { whenOrphaned } = require('./parents.js');

const name = 'govukpay-mock';
const folder = path.join(__dirname, 'bin');
const windows = process.platform === 'win32';

function fail(message) {
  console.error(`${name}: ${message}`);
  process.exit(1);
}

// The binaries go by Go's names for platforms.
const platform = `${windows ? 'windows' : process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}`;
const binary = path.join(folder, `${name}-${platform}${windows ? '.exe' : ''}`);
if (!fs.existsSync(binary)) {
  const packed = fs.readdirSync(folder).map((file) => path.basename(file, '.exe').slice(name.length + 1));
  fail(`this package has no binary for ${platform}, only for ${packed.join(', ')}. Build one with:\n` +
    `  go install github.com/govukpay/govukpay/cmd/${name}@main`);
}

// A console on Windows signals the binary itself, and kill would end it abruptly.
const signals = windows ? ['SIGINT'] : ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];
for (const signal of signals) {
  process.on(signal, () => windows || child.kill(signal));
}

// It stays in this process group, so that a test runner which kills the group leaves nothing behind.
// Its standard input is a pipe that the system closes however this process ends, even by SIGKILL.
const child = spawn(binary, ['--watch-stdin', ...process.argv.slice(2)], { stdio: ['pipe', 'inherit', 'inherit'] });
child.on('error', (error) => fail(`cannot run ${binary}: ${error.code}`));
child.on('exit', (status, signal) => {
  process.exitCode = status ?? 128 + os.constants.signals[signal];
  if (signal) {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
});

whenOrphaned(() => {
  child.stdin.destroy();
  console.error(`${name}: stopping, because the process that started it has ended`);
});
