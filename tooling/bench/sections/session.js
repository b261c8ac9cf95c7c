// The whole job beside Siril and astroalign, and how soon the command starts.
import { ratio } from '../measure.js';
import { inTurns, PROGRAMS, RBF, runIn, writeFrames } from '../programs.js';
import { ordinaryNight, withScratch } from '../scenes.js';

const FRAMES = 12;

const row = (job, program, run) => ({
  Job: job,
  Program: program,
  Seconds: run?.seconds,
  'Peak MB': run?.megabytes,
  Written: run?.written,
});

/** A program that lost frames has not done the job. */
const speedUp = (peer, ours) => (ours.written === FRAMES ? ratio(peer?.seconds, ours.seconds) : 0);

export default (report) =>
  withScratch(async (path) => {
    const mono = await writeFrames(path('mono'), ordinaryNight(), FRAMES);
    const [ours, siril] = inTurns([PROGRAMS.rbf, PROGRAMS.Siril].map((run) => () => run(mono, path('work'))));
    const astroalign = PROGRAMS.astroalign(mono, path('work'));
    const mosaics = await writeFrames(path('bayer'), ordinaryNight({ bayer: 'RGGB' }), FRAMES);
    const [oursBayer, sirilBayer] = inTurns(
      [PROGRAMS.rbf, PROGRAMS.Siril].map((run) => () => run(mosaics, path('work'), { bayer: true })),
    );
    report.note(
      `${FRAMES} frames of 24 megapixels with defaults, start-up included. The median of three runs in turns; astroalign once.`,
    );
    report.table([
      row('Mono', 'rbf', ours),
      row('Mono', 'Siril', siril),
      row('Mono', 'astroalign', astroalign),
      row('Bayer', 'rbf', oursBayer),
      row('Bayer', 'Siril', sirilBayer),
    ]);

    const starts = [
      [RBF, '--help'],
      ['-e', '0'],
    ].map((rest) => () => runIn(path('work'), () => [process.execPath, ...rest]));
    const [help, bare] = inTurns(starts, 21).map(({ seconds }) => 1e3 * seconds);
    report.table([{ '`rbf --help`, ms': help, '`node -e 0`, ms': bare }]);
    report.targets([
      { name: "Mono: speed over Siril's", value: speedUp(siril, ours), atLeast: 3 },
      { name: 'Mono: peak MB', value: ours.megabytes, atMost: 1000 },
      { name: "Bayer: speed over Siril's", value: speedUp(sirilBayer, oursBayer), atLeast: 2 },
      { name: '`rbf --help`: ms beyond twice those of `node -e 0`', value: help - 2 * bare, atMost: 50 },
    ]);
  });
