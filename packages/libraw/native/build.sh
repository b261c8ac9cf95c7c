#!/usr/bin/env bash
# build.sh LIBRAW_SOURCE [OBJECTS]: compiles libraw.wasm with Emscripten. The folder OBJECTS keeps LibRaw's part for the next time.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
objects=$(realpath "${2:-$(mktemp -d)}")
cd "$1"

flags=(-O2 -std=c++17 -fwasm-exceptions -msimd128 -w -I. -DLIBRAW_NOTHREADS -DLIBRAW_CALLOC_RAWSTORE)
# Only the readers: the files that end in _ph stand in for LibRaw's demosaicing and writers.
for source in src/{decoders,decompressors,metadata,tables,utils}/*.cpp src/*/*_ph.cpp src/libraw_datastream.cpp; do
  object=$objects/$(basename "$source" .cpp).o
  [ -f "$object" ] || em++ "${flags[@]}" -c "$source" -o "$object"
done
em++ "${flags[@]}" -c "$here/binding.cpp" -o "$objects/binding.o"

# Linking at -O1 does without Binaryen, whose version in conda-forge does not suit its Emscripten.
# LibRaw keeps large tables on the stack. With the stack first, an overflow traps instead of overwriting data.
em++ -O1 -fwasm-exceptions "$objects"/*.o -o "$here/../libraw.wasm" --no-entry -sSTANDALONE_WASM \
  -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB -sINITIAL_MEMORY=8MB -sSTACK_SIZE=2MB -sFILESYSTEM=0 -Wl,--stack-first,--strip-all
chmod -x "$here/../libraw.wasm"
