// Prints how the stars' width varies over a frame, from StarDetector and a SurfaceSpline.
//   rbf script seeing-map.js FRAME

#include <pjsr/StarDetector.jsh>

#define BRIGHTEST 300
#define SMOOTHING 1
#define CELLS 3
#define WIDEST 1.5

var windows = jsArguments.length == 1 ? ImageWindow.open(jsArguments[0]) : [];
if (windows.length == 0)
   throw new Error("Give one frame.");
var image = windows[0].mainView.image;

// Saturated stars look wider than they are.
var detector = new StarDetector;
detector.upperLimit = 0.8;
var stars = detector.stars(image).slice(0, BRIGHTEST);

// So do close pairs, and one of those would bend the whole map.
var sorted = stars.map(function (star) { return star.fwhm; }).sort(function (a, b) { return a - b; });
stars = stars.filter(function (star) { return star.fwhm < WIDEST * sorted[sorted.length >> 1]; });

var widths = new SurfaceSpline;
widths.smoothing = SMOOTHING;
widths.initialize(
   new Vector(stars.map(function (star) { return star.pos.x; })),
   new Vector(stars.map(function (star) { return star.pos.y; })),
   new Vector(stars.map(function (star) { return star.fwhm; })));

console.writeln("FWHM in pixels, from ", stars.length, " stars:");
for (var row = 0.5; row < CELLS; ++row) {
   for (var column = 0.5; column < CELLS; ++column)
      console.write(format("%6.2f", widths.evaluate(column * image.width / CELLS, row * image.height / CELLS)));
   console.writeln();
}
windows[0].forceClose();
