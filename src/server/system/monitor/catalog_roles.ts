import { type CatalogAddress, type CatalogHome, MAX_CATALOG_MESSAGE } from "../../../cnid/mod.ts";
import { Channel } from "../../../ipc/mod.ts";
import { type Identity, roleFlags } from "../../../sandbox/mod.ts";
import { catalogNeeds } from "../../../sandbox/needs.ts";
import type { AdminCatalog } from "../../control_server.ts";
import { Child, type Family } from "./child.ts";
import { Service } from "./service.ts";

/** The catalog roles: one for each home that is in use. */
export class CatalogRoles {
  readonly #family: Family;
  readonly #identity: Identity | null;
  readonly #services = new Map<string, Service<"catalog">>();
  #admins = 0;

  constructor(family: Family, identity: Identity | null) {
    this.#family = family;
    this.#identity = identity;
  }

  get services(): Service<"catalog">[] {
    return [...this.#services.values()];
  }

  of(home: CatalogHome): Service<"catalog"> {
    const name = JSON.stringify(home);
    if (!this.#services.has(name)) this.#services.set(name, this.#service(home));
    return this.#services.get(name)!;
  }

  /** A socket to one volume's catalog. */
  connect({ home, key }: CatalogAddress, holder: string, admin = false): Promise<number> {
    return this.of(home).link(({ peer }, socket) =>
      peer.ask("connect", { holder, key, admin }, socket)
    );
  }

  /** A connection for `afpd dbd`, which takes one call at a time. */
  async admin(address: CatalogAddress): Promise<AdminCatalog> {
    const socket = await this.connect(address, `administrator ${++this.#admins}`, true);
    let call: PromiseWithResolvers<Uint8Array> | undefined;
    const lost = (): void => call?.reject(new Error("the catalog role has ended"));
    const channel = new Channel(this.#family.loop, socket, MAX_CATALOG_MESSAGE, {
      message: (reply) => reply.length > 0 && call?.resolve(reply),
      closed: lost,
    });
    return {
      call(request) {
        call = Promise.withResolvers();
        if (channel.open) channel.send(request);
        else lost();
        return call.promise;
      },
      close: () => channel.close(),
    };
  }

  /** Under root the home becomes the role's `/`, since its account may be unable to walk there. */
  #service(place: CatalogHome): Service<"catalog"> {
    const identity = this.#identity;
    const jail = identity && place.kind === "sqlite" ? place.folder : undefined;
    const home = jail === undefined ? place : { ...place, folder: "/" };
    const needs = catalogNeeds(home);
    return new Service({
      spawn: () => new Child(this.#family, "catalog", roleFlags("catalog", needs), {}),
      prepare: ({ peer }) => peer.ask("start", { home, identity, needs, jail }),
    }, this.#family.core.log);
  }
}
