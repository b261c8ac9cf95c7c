// Calibrates, aligns and integrates a night, whose folder holds lights, and perhaps darks, flats and biases.
// usage: rbf script preprocess.js NIGHT OUT

var night = jsArguments[0];
var out = jsArguments[1];

function framesIn(folder) {
   return searchDirectory(night + "/" + folder + "/*.fit*");
}

function rows(paths) {
   return paths.map(function (path) { return [true, path]; });
}

// The first column of a process's results, less the frames that failed.
function pathsIn(table) {
   return table.map(function (row) { return row[0]; }).filter(Boolean);
}

// Gives the path of the result, or "" if there are no frames.
function integrate(paths, normalization, name) {
   if (paths.length === 0)
      return "";
   var P = new ImageIntegration;
   P.images = rows(paths);
   P.normalization = normalization;
   P.weightMode = ImageIntegration.prototype.PSFScaleSNR;
   P.rejection = ImageIntegration.prototype.WinsorizedSigmaClip;
   P.generateRejectionMaps = false;
   P.executeGlobal();
   var window = ImageWindow.windowById(P.integrationImageId);
   window.saveAs(out + "/" + name, false, false, false, false);
   window.forceClose();
   return out + "/" + name;
}

// The dark may be a bias. It is taken off as it is.
function calibrate(paths, dark, flat) {
   if (paths.length === 0 || !(dark || flat))
      return paths;
   var P = new ImageCalibration;
   P.targetFrames = rows(paths);
   P.masterBiasEnabled = false;
   P.masterDarkEnabled = dark !== "";
   P.masterDarkPath = dark;
   P.optimizeDarks = false;
   P.masterFlatEnabled = flat !== "";
   P.masterFlatPath = flat;
   P.separateCFAFlatScalingFactors = true;
   P.outputDirectory = out + "/calibrated";
   P.overwriteExistingFiles = true;
   P.executeGlobal();
   return pathsIn(P.outputData);
}

function mend(paths) {
   var P = new CosmeticCorrection;
   P.targetFrames = rows(paths);
   P.useAutoDetect = P.hotAutoCheck = P.coldAutoCheck = true;
   P.outputDir = out + "/mended";
   P.overwrite = true;
   P.executeGlobal();
   return paths.map(function (path) { return P.outputDir + "/" + File.extractName(path) + "_cc.xisf"; });
}

function debayer(paths) {
   var file = new FileFormatInstance(new FileFormat("xisf"));
   file.open(paths[0]);
   if (!file.keywords.some(function (keyword) { return keyword.name === "BAYERPAT"; }))
      return paths;
   var P = new Debayer;
   P.targetItems = rows(paths);
   P.outputDirectory = out + "/debayered";
   P.overwriteExistingFiles = true;
   P.executeGlobal();
   return pathsIn(P.outputFileData);
}

function align(paths) {
   var P = new StarAlignment;
   P.referenceImage = paths[0];
   P.referenceIsFile = true;
   P.targets = paths.map(function (path) { return [true, true, path]; });
   P.distortionCorrection = true;
   P.outputDirectory = out + "/aligned";
   P.overwriteExistingFiles = true;
   P.executeGlobal();
   return pathsIn(P.outputData);
}

File.createDirectory(out, true);
var bias = integrate(framesIn("biases"), ImageIntegration.prototype.NoNormalization, "bias.xisf");
var dark = integrate(framesIn("darks"), ImageIntegration.prototype.NoNormalization, "dark.xisf");
var flat = integrate(calibrate(framesIn("flats"), bias, ""), ImageIntegration.prototype.Multiplicative, "flat.xisf");
var lights = align(debayer(mend(calibrate(framesIn("lights"), dark || bias, flat))));
console.writeln(integrate(lights, ImageIntegration.prototype.AdditiveWithScaling, "stack.fits"));
