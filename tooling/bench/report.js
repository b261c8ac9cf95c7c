/** What a section prints, as Markdown. An undefined figure comes from a peer that is not installed. */
export function createReport() {
  const note = (text) => console.log(`\n${text}`);

  /** Each row is an object whose keys are the headings. */
  function table(rows) {
    const headings = Object.keys(rows[0]);
    const cells = [headings, ...rows.map((row) => headings.map((heading) => format(row[heading])))];
    const widths = headings.map((_, k) => Math.max(...cells.map((row) => row[k].length)));
    const rule = widths.map((width) => '-'.repeat(width));
    const lines = cells.toSpliced(1, 0, rule).map((row) => row.map((cell, k) => cell.padEnd(widths[k])));
    note(lines.map((row) => `| ${row.join(' | ')} |`).join('\n'));
  }

  /** Each target is `{ name, value }` with `atMost` or `atLeast`. A miss makes the run exit with 1. */
  function targets(list) {
    table(
      list.map(({ name, value, atMost = Infinity, atLeast = -Infinity }) => {
        const met = value <= atMost && value >= atLeast;
        if (value !== undefined && !met) process.exitCode = 1;
        return {
          Target: name,
          Measured: value,
          Wanted: atMost < Infinity ? `at most ${atMost}` : `at least ${atLeast}`,
          Result: value === undefined ? 'not measured' : met ? 'met' : 'MISSED',
        };
      }),
    );
  }

  return { note, table, targets };
}

function format(value) {
  if (value === undefined) return 'missing';
  return typeof value === 'number' && !Number.isInteger(value) ? String(Number(value.toPrecision(3))) : String(value);
}
