import { describe, expect, test, vi } from 'vitest';
import { preprocess } from '../src/source/preprocess.ts';
import { workshop } from './helpers.ts';

const { folder, write, run, observeAlone: observe } = workshop();
const compile = (source) => preprocess(write('source.js', source), () => {});
const valueOf = (source) => new Function(`${compile(source).code}; return value;`)();

describe('the preprocessor', () => {
  test.each([
    ['#define A 1\n#define A 2\nvar value = A;', 2],
    ['#define A 1\nvar value = ["A", /A/.source, `A${A}`]; // A', ['A', 'A', 'A1']],
    ['#define A B + 1\n#define B 2\nvar value = A;', 3],
    ['var A = 1;\n#define A (A + 1)\nvar value = A;', 2],
    ['#define A 1\n#undef A\nvar value = typeof A;', 'undefined'],
    ['#define URL "http://x" // a comment\nvar value = URL + "/";', 'http://x/'],
    ['#define A [1, \\\n 2] /* two\nlines */\nvar value = A;', [1, 2]],
    ['#define LOW -1\nvar value = 5-LOW;', 6],
    ['#define ADD(a, b) (a+b)\nvar value = ADD([1, 2].length,\n ADD(+1, 4));', 7],
    ['#define VERSION 1.2.3\nvar value = "v" + #VERSION;', 'v1.2.3'],
    ['\nvar value = [#__FILE__, __LINE__];', [`${folder}/source.js`, 2]],
    ['/*\n#error no\n*/ var value = `\n#error no`;', '\n#error no'],
    ["#feature-id A : B > C\n#feature-info It's `odd` /* \\\n  and long\nvar value = 1;", 1],
    ['#engine v8\nclass A {\n#count = 3;\nget() { return this.#count; } }\nvar value = new A().get();', 3],
    ['#ifdef NO\n#ifndef NO\n#error a\n#else\n#error b\n#endif\n#else\nvar value = 1;\n#endif // NO', 1],
    ['#include <pjsr/Sizer.jsh>\n#ifdef __PJSR_Sizer_jsh\nvar value = 1;\n#endif', 1],
    ['\ufeff#define A 1\r\n  #  define B 2\rvar value = A + B;', 3],
    [Buffer.from('var value = "é";', 'latin1'), 'é'],
    [Buffer.from('\ufeff#define A "é"\r\nvar value = A;', 'utf16le'), 'é'],
  ])('%j', (source, expected) => expect(valueOf(source)).toEqual(expected));

  test.each([
    ['ifeq 1 1.0', true],
    ['ifneq a b', true],
    ['iflt 9 10', true],
    ['iflteq 10 9', false],
    ['ifgt __PI_BUILD__ 1100', true],
    ['ifgteq __PI_VERSION__ 01.08.04', true],
    ['iflt __PI_VERSION__ 1.10', true],
    ['ifoneof __PI_PLATFORM__ MSWINDOWS MACOSX LINUX', true],
    ['ifnoneof B A B', false],
    ['if 0', false],
  ])('#%s is %s', (condition, expected) => {
    expect(valueOf(`var value =\n#${condition}\ntrue\n#else\nfalse\n#endif`)).toBe(expected);
  });

  test.each([
    ['\n#error Too old', /source.js:2: Too old$/],
    ['#ifdef A\n', /source.js:1: This condition has no #endif/],
    ['\n\n#endif', /source.js:3: This #endif has no #if/],
    ['#ifeq A\n#endif', /source.js:1: #ifeq needs two values/],
    ['#include "gone.js"', /source.js:1: The included file .*gone.js does not exist/],
    ['#include "source.js"', /source.js:1: "source.js" includes itself/],
    ['#include <../src/scripts/AdP/WCS.jsh>', /WCS.jsh> is part of PixInsight/],
    ['#define F(a) a\n\nF(1, 2)', /source.js:3: The macro F takes 1 arguments, not 2/],
    ['#engine rhino', /no engine "rhino"/],
  ])('refuses %j', (source, message) => expect(() => compile(source)).toThrow(message));
});

describe('the classic dialect', () => {
  test.each([
    ['let value = 1; let value = 2;', 2],
    ['function f() { try { const a = 1, b = 2 } finally { return b } } var value = f();', 2],
    ['const value = 1; { const value = 2; }', 1],
    ['var f = []; for (const n of [1, 2]) { const m = n; f.push(() => m + n); } var value = f[0]();', 2],
    ['function f(a) { let a = 2; let b = 1; let b = 2; return a + b; } var value = f();', 4],
    ['let value = 1; { let value = 2; } for (let value = 0; value < 5; ++value); if (1) { let value = 3; }', 1],
    ['var value = 0; for each (let n in [1, 2]) value += n; for each (var m in {a: 4}) value += m;', 7],
  ])('%s', (source, expected) => expect(valueOf(source)).toEqual(expected));

  test('has the same constants as V8, and loads a script whose dialog is never opened', async () => {
    const out = await observe(`
      #include <pjsr/UndoFlag.jsh>
      function Options() { this.__base__ = Dialog; this.__base__(); }
      Options.prototype = new Dialog;
      var process = new StarAlignment;
      out.classic = [UndoFlag_NoSwapFile, DataType_UCString, StarAlignment.prototype.OutputMatrix, process.RegisterUnion];
      out.v8 = [UndoFlag.NoSwapFile, DataType.UCString, StarAlignment.OutputMatrix, StarAlignment.RegisterUnion];
      out.realm = [ImageWindow.windows instanceof Array, "".isEmpty(), View.viewById("none").isNull];
      out.dialog = failure(function () { new Options().execute(); });
      out.question = failure(function () { new MessageBox("Go?", "", 1, StdButton_Yes, StdButton_No).execute(); });
      out.button = new MessageBox("<p>Done</p>", "Title", StdIcon_Information, StdButton_Ok).execute();`);
    expect(out).toMatchObject({
      classic: [0xffffffff, 14, 8, 1],
      v8: [0xffffffff, 14, 8, 1],
      realm: [true, true, true],
    });
    expect(out).toMatchObject({
      dialog: expect.stringMatching(/cannot show a Dialog/),
      question: expect.stringMatching(/cannot ask: Go\?/),
      button: 1,
      stderr: 'Title: Done\n',
    });
  });
});

describe('a failure', () => {
  test('names a missing object, with the line in the included file', async () => {
    write('lib/stack.jsh', '#define A \\\n 1\nfunction stack() {\n  return new Deconvolution;\n}');
    const { error } = await run('#include <pjsr/UndoFlag.jsh>\n#include "lib/stack.jsh"\nstack();');
    expect(error).toMatchObject({ file: `${folder}/lib/stack.jsh`, line: 4, started: true });
    expect(error.message).toMatch(/stack.jsh:4: Deconvolution is not defined. .* rbf does not have it/);
  });

  test.each([
    ['new Image(2, 2).convolve([]);', /script.js:2: .*convolve is not a function/, true],
    ['File.readTextFile("gone.txt");', /script.js:2: Cannot read gone.txt: no such file/, true],
    ['var = 1;', /script.js:2: SyntaxError: Unexpected token/, false],
    ['throw "Plain text";', /script.js: Plain text$/, true],
    ['(async () => { await 0; throw new Error("Late"); })();', /script.js:2: Late$/, true],
  ])('after an include, in %s', async (source, message, started) => {
    write('long.js', '\n'.repeat(20));
    const { error } = await run(`#include "long.js"\n${source}`);
    expect(error.message).toMatch(message);
    expect(error.started).toBe(started);
  });

  test('that the script catches also has its own file and line', async () => {
    const out = await observe(
      '#define A 1\ntry { new Deconvolution; } catch (e) { out.e = [e.fileName, e.lineNumber, e.stack]; }',
    );
    expect(out.e).toEqual([`${folder}/script.js`, 3, expect.stringContaining(`(${folder}/script.js:3)`)]);
  });

  test('can be forced on a script that never ends', async () => {
    const stop = new AbortController();
    const { error } = await run('console.writeln(); for (;;);', [], { signal: stop.signal, print: () => stop.abort() });
    expect(error.name).toBe('AbortError');
  });
});

test('a misspelt option of runScript is named', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  await run('', [], { arguments: ['a'], signal: AbortSignal.abort() });
  expect(warn.mock.calls).toEqual([[expect.stringContaining('runScript has no option "arguments"')]]);
  warn.mockRestore();
});
