// A Slurm of one node, on loopback, with all its files in one folder. It needs Debian's slurm-wlm, and root.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const WAIT_SECONDS = 180;

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

const configOf = (folder, [controllerPort, nodePort]) => `
ClusterName=verify
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=${folder}/munge.socket
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES
`;

/** Calls `use` with the environment that Slurm's commands need, and a function that waits until all jobs have ended. */
export async function withSlurm(folder, use) {
  const env = { ...process.env, SLURM_CONF: join(folder, 'slurm.conf'), PATH: `${process.env.PATH}:/usr/sbin` };
  if (process.getuid() !== 0 || spawnSync('slurmd', ['-V'], { env }).error)
    throw new Error('this suite starts a Slurm of its own: install slurm-wlm, and run it as root');
  for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
  writeFileSync(env.SLURM_CONF, configOf(folder, await freePorts(2)));
  writeFileSync(join(folder, 'munge.key'), randomBytes(128), { mode: 0o600 });
  const logPath = join(folder, 'daemons.log');
  const [log, daemons] = [openSync(logPath, 'a'), []];
  const start = (...command) => {
    // Slurm listens on the address of the host's name. In a namespace of its own, that name is localhost.
    const named = ['--uts', 'sh', '-c', 'hostname localhost && exec "$@"', 'sh', ...command];
    const child = spawn('unshare', named, { env, stdio: ['ignore', log, log] });
    daemons.unshift({ child, ended: once(child, 'exit') });
  };
  const ask = (command, ...flags) => String(execFileSync(command, ['--noheader', ...flags], { env })).trim();
  async function until(what, holds) {
    for (const end = Date.now() + 1000 * WAIT_SECONDS; !holds(); await sleep(500)) {
      if (Date.now() > end || daemons.some(({ child }) => child.exitCode !== null))
        throw new Error(`Slurm never ${what}:\n${readFileSync(logPath, 'utf8')}`);
    }
  }
  try {
    const files = ['key', 'pid', 'seed'].map((name) => `--${name}-file=${folder}/munge.${name}`);
    // --force, because only root may enter the folder.
    start('munged', '--foreground', '--force', `--socket=${folder}/munge.socket`, ...files);
    await until('got its munged', () => existsSync(join(folder, 'munge.socket')));
    start('slurmctld', '-D');
    start('slurmd', '-D');
    await until('had an idle node', () => ask('sinfo', '--format=%t') === 'idle');
    return await use({ env, ask, allEnded: () => until('ended its jobs', () => !ask('squeue')) });
  } finally {
    spawnSync('scancel', ['--user=root'], { env, timeout: 5000 });
    for (const { child, ended } of daemons) await (child.kill(), ended);
  }
}
