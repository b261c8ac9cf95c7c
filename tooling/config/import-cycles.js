// For dependency-cruiser, since ESLint's rules against cycles pass over imports of types.
export default {
  forbidden: [{ name: 'no-import-cycle', severity: 'error', from: {}, to: { circular: true } }],
  // The layers in eslint.js already rule out cycles between packages.
  options: {
    tsPreCompilationDeps: true,
    includeOnly: '^(packages|apps|tooling)/[^/]+/(src|page|assembly)/',
    exclude: 'node_modules',
  },
};
