import { fitLandmarks } from '@rbf/core';
import { resample } from '@rbf/resample';

// A ramp, sampled half a pixel to the right.
const image = { width: 4, height: 4, channels: [Uint16Array.from({ length: 16 }, (_, i) => 100 * (1 + (i % 4)))] };
const source = [0, 0, 3, 0, 0, 3, 3, 3];
const warp = fitLandmarks({ source, target: source.map((value, i) => (i % 2 === 0 ? value + 0.5 : value)) });
const [samples] = resample(image, warp, { interpolation: 'bilinear' }).channels;
globalThis.document.body.textContent = samples.slice(4, 7).join(' ');
