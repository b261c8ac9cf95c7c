import { setTimeout } from 'node:timers/promises';

/** What Windows answers while another program has a file open. */
const HELD_CODES = ['EPERM', 'EACCES', 'EBUSY'];
/** Milliseconds before each new try. A virus scanner or an indexer mostly lets go of a new file within a second. */
const WAITS = [10, 40, 150, 400, 900];

/** Runs `action`, and on Windows tries again for a moment if another program holds the file. */
export async function retryWhileHeld(action: () => void, platform: string = process.platform): Promise<void> {
  for (const wait of platform === 'win32' ? WAITS : []) {
    try {
      return action();
    } catch (error) {
      if (!HELD_CODES.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      await setTimeout(wait);
    }
  }
  action();
}
