// Finds where one place on the reference lies in each frame, and how sure that is, with RBFAlignment. Writes no image.
//   rbf script follow-a-point.js X Y REFERENCE FRAME...

#engine v8

const [x, y, reference, ...frames] = jsArguments;
if (frames.length === 0) throw new Error('Give x, y, the reference and some frames.');

const alignment = new RBFAlignment();
alignment.referenceImage = reference;
alignment.referenceIsFile = true;
alignment.targets = frames.map((path) => [true, true, path]);
alignment.generateOutput = false;
alignment.executeGlobal();

console.writeln('file,x,y,expectedError');
for (const result of alignment.results) {
  if (result.status !== 'registered') continue;
  const place = result.toTarget(Number(x), Number(y));
  console.writeln(format('%s,%.3f,%.3f,%.3f', File.extractName(result.target), place.x, place.y, result.expectedError));
}
