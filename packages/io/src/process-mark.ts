import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

/** What tells one process from every other, as far as the system allows. */
export interface ProcessMark {
  readonly pid: number;
  readonly host: string;
  /** On Linux: the boot and the container in which `pid` counts, and when the process began. */
  readonly space?: string;
  readonly began?: string;
}

/** Among the fields that follow the program's name in /proc/PID/stat. */
const STAT_FIELD = { state: 0, began: 19 };

export function thisProcess(): ProcessMark {
  const space = orNothing(
    () => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim() + readlinkSync('/proc/self/ns/pid'),
  );
  return { pid: process.pid, host: hostname(), space, began: statOf(process.pid)?.[STAT_FIELD.began] };
}

/** Undefined if it cannot be told from here: the process is on another machine, or its number may have gone to another. */
export function isRunning({ pid, host, space, began }: ProcessMark): boolean | undefined {
  const here = thisProcess();
  if (host !== here.host || space !== here.space) return undefined;
  const stat = statOf(pid);
  // A killed process lingers as a zombie until its parent asks for it.
  if (stat && began) return stat[STAT_FIELD.began] === began && stat[STAT_FIELD.state] !== 'Z';
  try {
    if (pid > 0) process.kill(pid, 0);
    return undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH' ? false : undefined;
  }
}

function statOf(pid: number): string[] | undefined {
  return orNothing(() =>
    readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' '),
  );
}

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
