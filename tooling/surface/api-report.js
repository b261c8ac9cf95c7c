import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';

const root = join(import.meta.dirname, '..', '..');
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/** The report of every entry point that has types, by names such as `io` and `io.internal`. Build first. */
export function apiReports() {
  const entries = entryPoints();
  const options = { noLib: true, types: [], module: ts.ModuleKind.NodeNext };
  const program = ts.createProgram(Object.values(entries), options);
  return Object.fromEntries(Object.entries(entries).map(([name, path]) => [name, report(program, path)]));
}

function entryPoints() {
  const entries = {};
  for (const group of ['packages', 'apps']) {
    for (const name of readdirSync(join(root, group)).filter((each) => !each.startsWith('.'))) {
      const { exports = {} } = JSON.parse(readFileSync(join(root, group, name, 'package.json'), 'utf8'));
      for (const [subpath, { types }] of Object.entries(exports)) {
        if (types) entries[name + subpath.slice(1).replaceAll('/', '.')] = join(root, group, name, types);
      }
    }
  }
  return entries;
}

/** The exports in order of name, and then the package's other types that they reach, which users depend on as well. */
function report(program, path) {
  const file = program.getSourceFile(path);
  if (!file) throw new Error(`${path} is missing. Run "pnpm build".`);

  const checker = program.getTypeChecker();
  const statementsOf = (symbol) =>
    ((symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)?.declarations ?? [])
      .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
      .filter((node) => node.parent && ts.isSourceFile(node.parent));
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(file));
  // Such a file declares globals.
  if (symbols.length === 0) return printer.printFile(file);
  const exported = new Set(symbols.flatMap(statementsOf));

  const reached = new Set(exported);
  const isOwn = (node) => resolve(dirname(node.parent.fileName)) === dirname(path);
  function visit(node) {
    if (ts.isIdentifier(node))
      for (const each of statementsOf(checker.getSymbolAtLocation(node)).filter(isOwn)) reached.add(each);
    ts.forEachChild(node, visit);
  }
  // A set's iterator also yields what is added on the way.
  for (const statement of reached) visit(statement);

  const names = symbols.map(({ name }) => name).sort();
  const others = [...reached].filter((statement) => !exported.has(statement));
  const sections = [['# Names', ...names].join('\n'), '# Exported', ...print([...exported])];
  return `${[...sections, ...(others.length > 0 ? ['# Reached from those', ...print(others)] : [])].join('\n\n')}\n`;
}

function print(statements) {
  const nameOf = (node) => (node.name ?? node.declarationList.declarations[0].name).text;
  return statements
    .toSorted((a, b) => nameOf(a).localeCompare(nameOf(b), 'en'))
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.parent).replace(/^declare /, ''));
}
