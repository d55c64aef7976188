import type { Account, HelperKind, Offer } from "../../../accounts/mod.ts";
import { type HookCommand, withoutSecrets } from "../../../config/mod.ts";
import { closeDescriptor, duplicate, type Enclosed } from "../../../ipc/mod.ts";
import { socketPair } from "../../../ipc/spawn.ts";
import { type Identity, type Needs, type Role, roleFlags } from "../../../sandbox/mod.ts";
import { needsOf } from "../../../sandbox/needs.ts";
import { announcementFor } from "../../announcement_for.ts";
import type { Core } from "../../core.ts";
import type { Endpoint } from "../../endpoint.ts";
import { runHook } from "../../run_hook.ts";
import type { GateSettings, RoleName } from "../messages.ts";
import { CatalogRoles } from "./catalog_roles.ts";
import { Child, type ChildHandlers, type Family } from "./child.ts";
import { Service } from "./service.ts";
import { serviceAccount } from "./service_account.ts";

const HOOK_FLAGS = ["--no-prompt", "--allow-ffi", "--allow-run", "--allow-env", "--allow-sys"];

/** A listening socket, and what is spoken on it. */
export interface Door {
  kind: "afp" | "metrics";
  at: Endpoint;
  socket: number;
}

export const enclosed = (descriptor: number): Enclosed<void> => ({ value: undefined, descriptor });

/** The roles that serve all sessions, each with what it is given of the configuration. */
export class Staff {
  /** Who the unprivileged roles run as; null without root. */
  readonly identity: Identity | null = serviceAccount();
  readonly gate: Service<"gate">;
  readonly verifier: Service<"verifier">;
  readonly directory: Service<"directory">;
  readonly catalogs: CatalogRoles;
  readonly #announcer: Service<"announcer">;
  readonly #family: Family;
  readonly #core: Core;
  readonly #doors: readonly Door[];
  /** What the running verifier was confined to. */
  #verifierNeeds = "";
  offer: Offer = { uams: [], principal: "", features: [] };

  constructor(
    family: Family,
    doors: readonly Door[],
    fromGate: Omit<ChildHandlers<"gate">, "verifier">,
  ) {
    const { identity } = this;
    const core = this.#core = family.core;
    this.#family = family;
    this.#doors = doors;
    this.catalogs = new CatalogRoles(family, identity);

    this.gate = new Service({
      spawn: () => this.#spawn("gate", "gate", { ...fromGate, verifier: () => this.#toVerifier() }),
      prepare: async ({ peer }) => {
        await peer.ask("start", { ...await this.#gateSettings(), identity });
        for (const { kind, socket } of doors) peer.tell("listener", kind, duplicate(socket));
      },
    }, core.log);

    this.verifier = new Service({
      spawn: () =>
        this.#spawn("verifier", "system-verifier", { helper: (kind) => this.#startHelper(kind) }),
      prepare: ({ peer }) => {
        const needs = this.#needs("system-verifier");
        this.#verifierNeeds = JSON.stringify(needs);
        const global = withoutSecrets(core.config.global);
        return peer.ask("start", {
          global,
          supplied: core.options.accounts,
          identity: null,
          needs,
        });
      },
    }, core.log);

    this.directory = new Service({
      spawn: () => this.#spawn("directory", "directory", {}),
      prepare: ({ peer }) => {
        const global = { ...core.config.global, "cnid mysql pw": "" };
        return peer.ask("start", { global, identity, needs: this.#needs("directory") });
      },
    }, core.log);

    this.#announcer = new Service({
      spawn: () => this.#spawn("announcer", "announcer", {}),
      prepare: async (child) => {
        await child.peer.ask("start", { identity });
        this.#announce(child);
      },
    }, core.log);
  }

  get services(): Pick<Service<"hook">, "restarts" | "stop">[] {
    return [this.gate, this.verifier, this.directory, this.#announcer, ...this.catalogs.services];
  }

  /** Resolves once the gate takes connections. The other roles follow in the background. */
  async start(): Promise<void> {
    await this.gate.use(() => {}, 1);
    const { config, state } = this.#core;
    const sqlite = config.global["cnid scheme"] === "sqlite" && config.global["vol dbpath"] === "";
    const home = sqlite ? state.defaultHome(this.identity ?? undefined) : null;
    if (home) this.catalogs.of(home).warm();
    this.directory.warm();
    if (config.global.zeroconf) this.#announcer.warm();
  }

  async reconfigure(): Promise<void> {
    const { global } = this.#core.config;
    this.#family.sendLevels();
    void this.directory.retire();
    this.directory.warm();
    if (global.zeroconf) this.#announcer.use((child) => this.#announce(child)).catch(() => {});
    else void this.#announcer.retire();
    // A sandbox cannot be widened, so a verifier that needs other files is replaced.
    if (JSON.stringify(this.#needs("system-verifier")) !== this.#verifierNeeds) {
      await this.verifier.retire();
    } else await this.verifier.use(({ peer }) => peer.ask("configure", withoutSecrets(global)));
    const settings = await this.#gateSettings();
    await this.gate.use(({ peer }) => peer.ask("configure", settings));
  }

  /** Runs `preexec` or `postexec` as a user, and gives its exit code. */
  async runHook(command: HookCommand, identity: Account): Promise<number> {
    if (!this.identity) return await runHook(command);
    const child = new Child(this.#family, "hook", HOOK_FLAGS, {});
    try {
      return await child.peer.ask("run", { command, identity });
    } finally {
      void child.stop();
    }
  }

  #needs(policy: Role): Needs {
    return needsOf(policy, this.#core.config, this.#core.state.folder);
  }

  #spawn<R extends RoleName>(role: R, policy: Role, handlers: ChildHandlers<R>): Child<R> {
    return new Child(this.#family, role, roleFlags(policy, this.#needs(policy)), handlers);
  }

  async #gateSettings(): Promise<GateSettings> {
    const offer = this.offer = await this.verifier.use(({ peer }) => peer.ask("offer", undefined));
    const { config, state } = this.#core;
    const signature = state.signature(config).toHex();
    return { global: withoutSecrets(config.global), offer, signature };
  }

  #toVerifier(): Promise<Enclosed<void>> {
    return this.verifier.link(({ peer }, socket) => peer.ask("connect", { holder: "gate" }, socket))
      .then(enclosed);
  }

  async #startHelper(kind: HelperKind): Promise<Enclosed<void>> {
    const policy = kind === "pam" ? "system-verifier" : "verifier";
    const identity = kind === "pam" ? null : this.identity;
    const global = withoutSecrets(this.#core.config.global);
    const child = this.#spawn("helper", policy, {});
    const [ours, theirs] = socketPair();
    try {
      await child.peer.ask("start", { kind, global, identity, needs: this.#needs(policy) }, theirs);
      return enclosed(ours);
    } catch (error) {
      child.kill();
      closeDescriptor(ours);
      throw error;
    }
  }

  #announce({ peer }: Child<"announcer">): void {
    const listening = this.#doors.filter(({ kind }) => kind === "afp").map(({ at }) => at);
    peer.tell("announce", announcementFor(this.#core.config, this.#core.state, listening));
  }
}
