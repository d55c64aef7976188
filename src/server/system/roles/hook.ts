/** Runs one `preexec` or `postexec` as the user. It is the administrator's program, and not confined. */
import { become } from "../../../sandbox/identity.ts";
import { runHook } from "../../run_hook.ts";
import { Parent } from "./parent.ts";

export function run(): void {
  new Parent("hook", {
    run({ command, identity }) {
      become(identity);
      return runHook(command);
    },
  });
}
