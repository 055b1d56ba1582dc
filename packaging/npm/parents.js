// Notices when the process that started this one has ended.
'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');

const linux = process.platform === 'linux';

// describe returns nothing if the process has gone or cannot be seen, as on Windows.
function describe(pid) {
  try {
    if (linux) {
      const read = (file) => fs.readFileSync(`/proc/${pid}/${file}`, 'utf8');
      const [, parent, , session] = read('stat').replace(/.*\) /s, '').split(' ').map(Number);
      return { pid, parent, session, command: read('cmdline').replaceAll('\0', ' ') };
    }
    if (process.platform === 'darwin') {
      const listing = execFileSync('/bin/ps', ['-o', 'ppid=', '-o', 'args=', '-p', String(pid)], { encoding: 'utf8' });
      const [, parent, command] = listing.match(/(\d+) +(.*)/);
      return { pid, parent: Number(parent), command };
    }
  } catch {}
}

const isShellCommand = (p) => /^\S*sh -c /.test(p?.command);
const isNpm = (p) => /^npm /.test(p?.command);
const isNode = (p) => /^(\S*\/)?node /.test(p?.command);

// goBetweens lists the ancestors that only run this command for another process: `sh -c`, and npm or
// npx. They live on when that process is killed, so their parents must be watched as well. npm that
// was started from a terminal or a shell script is not one, so `npx govukpay-mock &` keeps running.
function goBetweens(pid) {
  const p = describe(pid);
  const parent = p && describe(p.parent);
  const passesOn = isShellCommand(p) || (isNpm(p) && (isShellCommand(parent) || isNpm(parent) || isNode(parent)));
  return passesOn ? [p, ...goBetweens(p.parent)] : [];
}

// wasAdopted reports a parent that died before it could be noted. On Linux, a process either leads
// its session or shares it with the one that started it. On macOS, process 1 adopts every orphan.
function wasAdopted(p) {
  if (!p || !linux) return p?.parent === 1;
  return p.session !== p.pid && p.session !== (describe(p.parent) ?? p).session;
}

// An orphan on Windows keeps its parent's id, so the parent itself must be looked for.
function exists(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code !== 'ESRCH';
  }
}

exports.whenOrphaned = (stop) => {
  const parent = process.ppid;
  const between = goBetweens(parent);
  if ([describe(process.pid), ...between].some(wasAdopted)) return stop();

  const hasNewParent = (p) => (describe(p.pid) ?? p).parent !== p.parent;
  const watch = setInterval(() => {
    if (process.ppid !== parent || !exists(parent) || between.some(hasNewParent)) {
      clearInterval(watch);
      stop();
    }
  }, 250).unref();
};
