/** For the time left: combining a frame takes about this share of the time that lining it up did. */
export const COMBINING_SHARE = 0.8;
