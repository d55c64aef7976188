/** Who may log in, and as whom: the verifier and the accounts behind it. */
export type { Account } from "./account.ts";
export type { HelperKind, HelperLink, StartHelper } from "./helper_pool.ts";
export { generatedPassword } from "./passwords.ts";
export { type Answer, isAnswer, isQuestion, type Offer, type Question } from "./question.ts";
export type { SuppliedAccount, SuppliedAccounts } from "./supplied_accounts.ts";
export { Verifier, type VerifierOptions } from "./verifier.ts";
