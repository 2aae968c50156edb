// "esovm/engine": all that eso's own tools use. It may change in any release.
export { compileEngine, RemoteEngine } from "./remote";
export { join } from "./text";
export * from "./types";
