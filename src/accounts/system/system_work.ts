import { openLibc } from "../../host/libc.ts";
import { Result } from "../../wire/afp_error.ts";
import type { Account } from "../account.ts";
import type { HelperWork } from "../helper_pool.ts";
import { Refusal } from "../question.ts";
import { actingAs, configuredGroup, configuredUser, forced } from "./acting_as.ts";
import type { Checker, Transaction } from "./checker.ts";
import { withLockedMemory } from "./locked_memory.ts";
import type { Description, Rules, SystemOrder } from "./orders.ts";
import { Pam } from "./pam.ts";
import { refuseBarred, shadowChecker } from "./shadow.ts";
import { accountOf, linesOf, type User, userInDomains, userNamed, userTyped } from "./users.ts";

/** A module that hangs takes its process with it, after the client has given up. */
const LONGEST_SECONDS = 90;
/** What getusershell(3) assumes without /etc/shells. */
const USUAL_SHELLS = ["/bin/sh", "/bin/csh"];

const libc = openLibc({ alarm: { parameters: ["u32"], result: "u32" } });

/** All that session modules are known to change about the process that calls them. */
function fingerprint(): string {
  const status = linesOf("/proc/self/status")?.filter((line) => /^(Uid|Gid|Groups|Cap)/.test(line));
  return [status, ...["cgroup", "limits", "loginuid"].map((name) => linesOf(`/proc/self/${name}`))]
    .join("\n");
}

function loadPam(): Pam | null {
  try {
    return new Pam();
  } catch {
    return null;
  }
}

function refuseUnfit(user: User, rules: Rules): void {
  if (user.uid === 0) throw new Refusal('root may not log in; see "admin group"');
  const shells = linesOf("/etc/shells") ?? USUAL_SHELLS;
  if (rules["valid shellcheck"] && !shells.includes(user.shell || "/bin/sh")) {
    throw new Refusal(`the shell ${user.shell} is not in /etc/shells; see "valid shellcheck"`);
  }
  refuseBarred(user.name);
}

/** The work of a helper that has PAM and the host's accounts. */
export class SystemWork implements HelperWork {
  readonly #pam = loadPam();
  #fresh: string | undefined;

  run(question: SystemOrder & { rules: Rules }): unknown {
    this.#fresh ??= fingerprint();
    libc.alarm(LONGEST_SECONDS);
    try {
      return this.#carryOut(question, question.rules) ?? null;
    } finally {
      libc.alarm(0);
    }
  }

  spent(): boolean {
    return this.#fresh !== fingerprint();
  }

  get #checker(): Checker {
    if (this.#pam?.usable) return this.#pam;
    return shadowChecker(this.#pam ? "PAM has no service afpd" : "libpam is not installed");
  }

  #carryOut(order: SystemOrder, rules: Rules): unknown {
    switch (order.order) {
      case "describe":
        return this.#describe(rules);
      case "admit":
        return this.#admit(order.user, order.password, order.address, rules);
      case "borrow":
        return this.#borrow(order.user, rules);
      case "close session": {
        using transaction = this.#checker.begin(order.user, order.address);
        return transaction.closeSession();
      }
      case "change password":
        return this.#changePassword(order);
    }
  }

  #describe(rules: Rules): Description {
    const checks = {
      "guest account": () => configuredUser("guest account", rules),
      "force user": () => configuredUser("force user", rules),
      "force group": () => configuredGroup("force group", rules),
      "admin group": () => configuredGroup("admin group", rules),
    };
    const problems = [];
    for (const [option, check] of Object.entries(checks)) {
      try {
        if (rules[option as keyof typeof checks]) check();
      } catch (error) {
        problems.push((error as Error).message);
      }
    }
    return { checker: this.#checker.description, problems };
  }

  /** Null for a user who was proved in another way and has no account here. */
  #admit(name: string, password: string | null, address: string, rules: Rules): Account | null {
    let user = password === null ? userInDomains(name, rules) : userTyped(name, rules);
    if (!user && password === null) return null;
    using transaction = this.#checker.begin(user?.name ?? name, address);
    if (password !== null) user = this.#authenticate(transaction, user, password);
    refuseUnfit(user!, rules);
    if (transaction.checkAccount().passwordExpired && password !== null) {
      const refusal = new Refusal("the password has expired", Result.PwdExpiredErr);
      refusal.user = user!.name;
      throw refusal;
    }
    const account = actingAs(accountOf(user!), rules);
    transaction.openSession();
    return account;
  }

  /** Unknown users and root go through the modules too, so that their refusals take as long. */
  #authenticate(transaction: Transaction, user: User | null, password: string): User {
    const obstacle = !user ? "no such user" : user.uid === 0 ? "root may not log in" : null;
    let name;
    try {
      const tried = obstacle ? crypto.randomUUID() : password;
      name = withLockedMemory(() => transaction.authenticate(tried));
    } catch (error) {
      if (!obstacle) throw error;
    }
    if (obstacle) throw new Refusal(obstacle);
    const proved = name === user!.name ? user : userNamed(name!);
    if (!proved) throw new Refusal("PAM changed the user to one that does not exist");
    return proved;
  }

  #borrow(name: string | null, rules: Rules): Account {
    const user = name === null
      ? configuredUser("guest account", rules)
      : userInDomains(name, rules);
    if (!user) throw new Error(`the account acts as ${name}, and there is no such user`);
    if (user.uid === 0) throw new Refusal("no account may act as root");
    return forced(accountOf(user), rules);
  }

  #changePassword(order: SystemOrder & { order: "change password" }): void {
    const checker = this.#checker, { old, wanted, address } = order;
    let user = userNamed(order.user);
    {
      using transaction = checker.begin(order.user, address);
      user = this.#authenticate(transaction, user, old);
      refuseBarred(user.name);
      transaction.checkAccount();
    }
    checker.changePassword(user, address, old, wanted);
  }
}
