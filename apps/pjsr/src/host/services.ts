import { inspectImage, readImage, readStars, writeImage } from '@rbf/io';
import { writeFileAtomic } from '@rbf/io/internal';
import { writeModel } from '@rbf/register';
import { writeXdrz } from '@rbf/register/internal';
import type { Programs } from './programs.ts';

export type Stream = 'stdout' | 'stderr';

/** All that the main thread does for a script. */
export interface Services extends Pick<Programs, 'start' | 'feed' | 'signal' | 'poll'> {
  readonly print: (text: string, stream: Stream) => void;
  readonly inspectImage: typeof inspectImage;
  readonly readImage: typeof readImage;
  readonly readStars: typeof readStars;
  readonly writeImage: typeof writeImage;
  readonly writeModel: typeof writeModel;
  readonly writeXdrz: typeof writeXdrz;
  readonly writeFileAtomic: typeof writeFileAtomic;
}

export function createServices(print: Services['print'], programs: Programs): Services {
  return {
    print,
    inspectImage,
    readImage,
    readStars,
    writeImage,
    writeModel,
    writeXdrz,
    writeFileAtomic,
    start: (launch) => programs.start(launch),
    feed: (pid, input) => programs.feed(pid, input),
    signal: (pid, signal) => programs.signal(pid, signal),
    poll: (milliseconds) => programs.poll(milliseconds),
  };
}
