// Written by rbf install pixinsight. Run that again if rbf or Node.js moves.
//
// From the Script menu, this asks for a folder of frames and a reference, and writes to "registered" in that folder,
// with drizzle data.
// With arguments, it passes them to rbf register:
//   PixInsight --automation-mode -r=rbf.js,/data/lights,-o,/data/registered --force-exit
//
// It keeps to ES5, and includes no header, so that both of PixInsight's engines run it.

#feature-id   rbfRegister : Batch Processing > rbf Register
#feature-info Registers a folder of frames with rbf, correcting distortion from corner to corner.

var RBF_COMMAND = [];

// In milliseconds: how long the console may lag behind rbf.
var RBF_POLL = 100;

function rbfAskForArguments() {
   var folderDialog = new GetDirectoryDialog;
   folderDialog.caption = "rbf: the folder of frames to register";
   if (!folderDialog.execute())
      return null;
   var folder = folderDialog.directoryPath || folderDialog.directory;
   var args = [folder, "-o", folder + "/registered", "--xdrz"];

   var referenceDialog = new OpenFileDialog;
   referenceDialog.caption = "rbf: the reference frame (cancel to let rbf choose)";
   referenceDialog.initialPath = folder;
   if (referenceDialog.execute())
      args.push("--reference", referenceDialog.filePath || referenceDialog.fileName);
   return args;
}

// Gives the text.
function rbfShow(bytes) {
   var text = bytes.length > 0 ? bytes.utf8ToString() : "";
   if (text.length > 0)
      console.write("<end><raw>" + text + "</raw>");
   return text;
}

// PixInsight points these at its own libraries, with which Node.js may fail to start.
function rbfCommand() {
   if (!File.exists("/usr/bin/env"))
      return RBF_COMMAND;
   return ["/usr/bin/env", "-u", "LD_LIBRARY_PATH", "-u", "DYLD_LIBRARY_PATH"].concat(RBF_COMMAND);
}

function rbfProcessEvents() {
   if (typeof CoreApplication.processEvents === "function")
      CoreApplication.processEvents();
   else
      processEvents();
}

// Gives rbf's exit code.
function rbfRun(args) {
   var rbf = new ExternalProcess;
   var command = rbfCommand();
   var said = "";
   rbf.start(command[0], command.slice(1).concat(args));
   if (!rbf.waitForStarted())
      throw new Error("Cannot start " + RBF_COMMAND[0] + ". Run this again: rbf install pixinsight");
   console.abortEnabled = true;
   try {
      while (rbf.isRunning && !console.abortRequested) {
         rbf.waitForFinished(RBF_POLL);
         said += rbfShow(rbf.stderr);
         rbfShow(rbf.stdout);
         rbfProcessEvents();
      }
      if (rbf.isRunning)
         throw new Error("Stopped. The frames that were finished are kept.");
   } finally {
      if (rbf.isRunning)
         rbf.kill();
   }
   said += rbfShow(rbf.stderr);
   rbfShow(rbf.stdout);
   // After a crash the exit code may be 0 or 1, as after a run that ended. Only such a run has a summary or a reason.
   if (rbf.exitStatus || !/^(Registered \d+ of |rbf: )/m.test(said))
      throw new Error("rbf was killed, or it crashed. The frames that were finished are kept.");
   return rbf.exitCode;
}

function rbfMain() {
   var hasArguments = typeof jsArguments !== "undefined" && jsArguments.length > 0;
   var args = hasArguments ? Array.prototype.slice.call(jsArguments) : rbfAskForArguments();
   if (args === null)
      return;
   RBF_COMMAND.forEach(function (path) {
      if (!File.exists(path))
         throw new Error(path + " is gone. Run this again: rbf install pixinsight");
   });
   console.show();
   var exitCode = rbfRun(["register"].concat(args));
   if (exitCode === 0)
      console.noteln("<end><cbr>rbf registered every frame.");
   else if (exitCode === 1)
      console.warningln("<end><cbr>rbf refused some frames, for the reasons above. The others are registered.");
   else
      throw new Error("rbf could not register the frames, for the reason above.");
}

rbfMain();
