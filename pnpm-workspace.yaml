packages:
  - packages/*
  - apps/*
  - tooling/*

# Lets `npx pnpm <script>` work in a fresh clone with no separate install step.
verifyDepsBeforeRun: install

# Both ship prebuilt binaries as ordinary packages, so their install scripts have nothing to do.
ignoredBuiltDependencies:
  - esbuild
  - sharp
