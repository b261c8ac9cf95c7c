// Aligns every frame of a folder to the first. This is the classic dialect, and uses nothing that PixInsight lacks.
//   rbf script align-folder.js LIGHTS OUT

#feature-id Utilities > Align Folder

#define PATTERN "/*.fit*"
#define OUTPUT_IMAGE 0
#define PAIR_MATCHES 2
#define RMS_ERROR 7

function main() {
   if (jsArguments.length != 2)
      throw new Error("Give a folder of FITS frames, and a folder for the results.");
   var frames = searchDirectory(jsArguments[0] + PATTERN).sort();
   if (frames.length == 0)
      throw new Error(jsArguments[0] + " holds no FITS frames.");
   if (!File.directoryExists(jsArguments[1]))
      File.createDirectory(jsArguments[1], true);

   var P = new StarAlignment;
   P.referenceImage = frames[0];
   P.referenceIsFile = true;
   P.targets = frames.map(function (path) { return [true, true, path]; });
   P.distortionCorrection = true;
   P.outputDirectory = jsArguments[1];
   P.onError = StarAlignment.prototype.Continue;
   if (!P.executeGlobal())
      throw new Error("No frame could be aligned.");

   for (var i = 0; i < frames.length; ++i) {
      var row = P.outputData[i];
      if (String(row[OUTPUT_IMAGE]).isEmpty())
         console.writeln(format("%-24s not aligned", File.extractName(frames[i])));
      else
         console.writeln(format("%-24s %5d stars, scatter %.2f px", File.extractName(frames[i]), row[PAIR_MATCHES], row[RMS_ERROR]));
   }
}

main();
