// Whether rbf refuses what it should, and whether its expected error is the true one. Nothing here is timed.
import { findRegistration, Refusal } from '@rbf/register';
import { relatedLists, rmsDistance, unrelatedLists } from '@rbf/sky';

const UNRELATED = 1000;
const RELATED = 200;

function attempt({ frame, reference }) {
  try {
    return findRegistration(frame, reference);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export default function honesty(report) {
  let falseMatches = 0;
  for (let seed = 1; seed <= UNRELATED; seed++) if (attempt(unrelatedLists(seed))) falseMatches++;

  const ratios = [];
  for (let seed = 1; seed <= RELATED; seed++) {
    const lists = relatedLists(seed);
    const found = attempt(lists);
    const { source, target } = lists.scene.truth(0, 1);
    if (found) ratios.push(rmsDistance(found.warp.inverse(target), source) / found.quality.expectedError);
  }
  ratios.sort((a, b) => a - b);
  report.note(
    `The true error over the expected one, in the ${ratios.length} of ${RELATED} related pairs that matched.`,
  );
  const at = (share) => ratios[Math.round(share * (ratios.length - 1))];
  report.table([{ Least: at(0), '5%': at(0.05), Median: at(0.5), '95%': at(0.95), Greatest: at(1) }]);
  report.targets([
    { name: `False matches among ${UNRELATED} unrelated pairs`, value: falseMatches, atMost: 0 },
    {
      name: 'Share of related pairs whose true error is within a factor of 2 of the expected',
      value: ratios.filter((ratio) => ratio >= 0.5 && ratio <= 2).length / RELATED,
      atLeast: 0.9,
    },
  ]);
}
