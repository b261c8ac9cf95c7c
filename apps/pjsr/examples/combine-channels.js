// Aligns green and blue to red as views, and saves the three as one colour image. This is the V8 dialect.
//   rbf script combine-channels.js RED GREEN BLUE OUT.xisf

#engine v8

CoreApplication.ensureMinimumVersion(1, 9, 4);

if (jsArguments.length !== 4) throw new Error('Give the red, green and blue frames, and a name for the result.');

const [red, ...others] = jsArguments.slice(0, 3).map((path) => {
  const [window] = ImageWindow.open(path);
  if (!window) throw new Error(`Cannot open ${path}.`);
  return window;
});

const alignment = new StarAlignment();
alignment.referenceImage = red.mainView.id;
alignment.distortionCorrection = true;
alignment.pixelInterpolation = StarAlignment.Lanczos3;
const aligned = others.map(({ mainView }) => {
  if (!alignment.executeOn(mainView)) throw new Error(`Cannot align ${mainView.id}.`);
  return ImageWindow.activeWindow;
});

const { width, height } = red.mainView.image;
const colour = new ImageWindow(width, height, 3, 32, true, true, 'colour');
colour.mainView.beginProcess(UndoFlag.NoSwapFile);
[red, ...aligned].forEach(({ mainView }, channel) => {
  colour.mainView.image.apply(mainView.image, ImageOp.Mov, new Point(0, 0), channel);
});
colour.mainView.endProcess();
colour.keywords = [...red.keywords, new FITSKeyword('HISTORY', '', 'Combined from three aligned frames')];
if (!colour.saveAs(jsArguments[3], false, false, false, false)) throw new Error(`Cannot save ${jsArguments[3]}.`);
