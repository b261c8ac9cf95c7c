import { cardNumber, type ImageInfo } from '@rbf/io';

/** The version of our masters' headers and of the notes beside them, and the card that holds it. */
export const MASTER_VERSION = 1;
export const MASTER_KEY = 'RBFMAST';

/** Why a master of a later rbf cannot be used: its pixels may mean something else. */
export function laterMaster({ metadata }: ImageInfo): string | undefined {
  const version = cardNumber(metadata.cards, MASTER_KEY) ?? MASTER_VERSION;
  if (version <= MASTER_VERSION) return undefined;
  return `a master of version ${version}, and this rbf reads ${MASTER_VERSION}. Update rbf, or give the frames that it was made of`;
}
