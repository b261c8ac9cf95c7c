// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { jsonReply, pageRoutes, refusal, type Reply, type Route, serveLocally } from './server.ts';
