/** The inside of a verifier's helper: a process for the C libraries that check logins. */
import type { GlobalOptions } from "../config/mod.ts";
import type { HelperKind, HelperReply, HelperWork } from "./helper_pool.ts";
import { refusalFor } from "./question.ts";

export interface Helper {
  /** It may block, and never throws. */
  answer(question: unknown): HelperReply;
}

/** Loads all that the helper needs. Call it while still root, before the process is confined. */
export async function openHelper(kind: HelperKind, global: GlobalOptions): Promise<Helper> {
  const work: HelperWork = kind === "pam"
    ? new (await import("./system/system_work.ts")).SystemWork()
    : new (await import("./kerberos/keytab_work.ts")).KeytabWork(global);
  return {
    answer(question) {
      try {
        return { value: work.run(question as never), spent: work.spent?.() };
      } catch (error) {
        const { code, reason, user } = refusalFor(error);
        return { code, reason, user, spent: work.spent?.() };
      }
    },
  };
}
