/** A short way into the session role. From afpd.ts, the runtime would first read all of the source. */
import { run } from "./session.ts";

run();
