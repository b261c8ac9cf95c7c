// How Changesets words a changelog. Its own wording adds a line for every commit of every dependency.
export default {
  getReleaseLine: ({ summary }) => `- ${summary.trim().replace(/\n(?=.)/g, '\n  ')}`,
  getDependencyReleaseLine: (_, updated) =>
    updated.length > 0 ? `- Needs ${updated.map(({ name, newVersion }) => `${name} ${newVersion}`).join(', ')}.` : '',
};
