@echo off
rem Runs rbf with the Node.js beside it. With no arguments, as at a double click, it opens the window.
setlocal DisableDelayedExpansion
if not exist "%~dp0lib\node.exe" goto packed
if "%~1"=="" goto window
"%~dp0lib\node.exe" "%~dp0lib\node_modules\@rbf\cli\dist\main.js" %*
exit /b %errorlevel%

:window
"%~dp0lib\node.exe" "%~dp0lib\node_modules\@rbf\cli\dist\main.js" app
if not errorlevel 1 exit /b 0
goto failed

:packed
rem Explorer runs a file inside a zip by unpacking that file alone.
echo rbf needs the folder "lib" beside it. Right-click the zip, choose Extract All, and start rbf there. 1>&2

:failed
rem The console of a double click would close before its message is read.
if "%~1"=="" pause
exit /b 2
