import type { Field, Link } from './field.ts';
import type { Linker } from './linker.ts';

/** A variance, in square pixels. With a vaguer prediction, the motion would creep from tree to tree along a horizon. */
const SURE_MOTION = 0.2;

/**
 * Stars near a pole, or all of them under a tiny drift, seem still and yet belong to the motion. Each still link that
 * lies where the motion is known to put it is carried, and makes the motion known a little further on.
 */
export function carryAlong(
  { predictor, slack }: Linker,
  reference: Field,
  frame: Field,
  stayed: readonly Link[],
): Set<Link> {
  const noiseOf = ([star, partner]: Link): number => reference.variance(star) + frame.variance(partner);
  const judge = (link: Link, doubt: number): 'moves' | 'stays' | 'unknown' => {
    const [u, v] = frame.place(link[1]);
    predictor.predict(...reference.place(link[0]));
    if (!(predictor.variance < doubt)) return 'unknown';
    const square = (u - predictor.x) ** 2 + (v - predictor.y) ** 2;
    return square < 9 * (predictor.variance + noiseOf(link)) ? 'moves' : 'stays';
  };
  const verdicts = stayed.map((link) => judge(link, slack));
  const moving = stayed.filter((_, i) => verdicts[i] === 'moves');
  // Then they are mostly hot pixels, and behind a cloud they would lead the motion to a standstill, one by one.
  if (verdicts.filter((verdict) => verdict === 'stays').length > moving.length) return new Set(moving);

  const carried = new Set<Link>();
  for (let open = stayed, learnt = true; learnt; open = open.filter((link) => !carried.has(link))) {
    learnt = false;
    for (const link of open) {
      if (judge(link, SURE_MOTION) !== 'moves') continue;
      carried.add(link);
      if (predictor.variance < slack) continue;
      predictor.learn(...frame.place(link[1]), noiseOf(link) + slack);
      learnt = true;
    }
  }
  return carried;
}
