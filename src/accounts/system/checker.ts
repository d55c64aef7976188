/** What PAM does for a login, and what /etc/shadow does in its place. Each call throws to refuse. */
export interface Checker {
  /** For the start-up report. */
  readonly description: string;
  begin(user: string, address: string): Transaction;
  changePassword(
    user: { name: string; uid: number },
    address: string,
    old: string,
    wanted: string,
  ): void;
}

export interface Transaction extends Disposable {
  /** Gives the name of the account that the password opened, which a PAM module may have changed. */
  authenticate(password: string): string;
  /** Refuses an account that may not log in now. Gives whether its password has to be changed. */
  checkAccount(): { passwordExpired: boolean };
  openSession(): void;
  closeSession(): void;
}
