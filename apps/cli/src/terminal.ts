import { closeSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { isatty } from 'node:tty';

/** 130 is what shells report for Ctrl-C. */
export const EXIT = { done: 0, refused: 1, failed: 2, interrupted: 130 } as const;

/** One line on stderr. It may quote names and headers, whose control characters must not reach the terminal. */
export function say(message: string): void {
  process.stderr.write(`${message.replace(/\p{Cc}+/gu, ' ')}\n`);
}

/** A path as the user would type it. */
export function shortPath(path: string): string {
  const near = relative('.', path);
  return near.startsWith('..') || isAbsolute(near) ? path : near || '.';
}

export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}

/** No picture shows less than a thousandth of a pixel. */
export function pixels(length: number): string {
  return length < 0.001 ? 'under 0.001 px' : `${Number(length < 0.01 ? length.toFixed(3) : length.toPrecision(2))} px`;
}

export function duration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Windows never sends SIGTERM, but has Ctrl-Break. */
const STOP_SIGNALS = ['SIGINT', process.platform === 'win32' ? 'SIGBREAK' : 'SIGTERM'];

/** npx and other launchers pass on a signal that the process has had already. */
const ECHO_MILLISECONDS = 500;

/** Fires at Ctrl-C, a polite kill or a closed terminal, so that the command can stop cleanly. A second one ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of STOP_SIGNALS) {
    const stop = (): void => {
      controller.abort();
      setTimeout(() => process.off(signal, stop), ECHO_MILLISECONDS).unref();
    };
    process.on(signal, stop);
  }
  // For a host that may be killed outright, as Siril's scripts are: the pipe that it holds closes all the same.
  if (process.env.RBF_STOP_WITH_INPUT)
    process.stdin
      .on('close', () => controller.abort())
      .resume()
      .unref?.();
  // A terminal that closes may send this several times, and nobody is there to insist.
  process.on('SIGHUP', () => controller.abort());
  // Node restores the terminal's settings as it ends, and aborts if the terminal is gone.
  const terminals = [0, 1, 2].filter(isatty);
  process.once('exit', () => terminals.filter((file) => !isatty(file)).forEach((file) => closeSync(file)));
  return controller.signal;
}
