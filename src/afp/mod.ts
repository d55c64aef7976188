/** The AFP commands after login: requests in, replies out. It knows nothing of DSI or of roles. */
export { AfpSession, type AfpSessionOptions } from "./afp_session.ts";
export type { Command, Handler } from "./command.ts";
export type { OpenFork, OpenVolume } from "./describe.ts";
export { type FileRange, Reply } from "./reply.ts";
export type { Services, Storage } from "./services.ts";
