/** An AssemblyScript entry file, compiled by assembly-plugin.js. Each call gives an instance with its own memory. */
declare module '*?wasm' {
  export default function instantiate(): unknown;
}
