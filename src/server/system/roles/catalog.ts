/** A catalog role: the sole writer of the IDs and desktop databases of one home. */
import { type Catalogs, MAX_CATALOG_MESSAGE, openCatalogs } from "../../../cnid/mod.ts";
import { Channel, closeDescriptor } from "../../../ipc/mod.ts";
import { confine } from "../../../sandbox/mod.ts";
import { Holdings } from "../side_link.ts";
import { Parent } from "./parent.ts";

/** Requests of one socket that may wait behind another. A session sends only notices ahead. */
const MAX_QUEUED = 100_000;
/** Tells a session that the IDs which it has cached are void. */
const NEW_EPOCH = new Uint8Array();

export function run(): void {
  let catalogs: Catalogs;
  /** Requests that wait for the disk or the database, and so for this thread's other work. */
  let waiting = 0;
  const holdings = new Holdings();

  const parent: Parent<"catalog"> = new Parent("catalog", {
    async start(setup) {
      catalogs = await openCatalogs(setup.home, parent.logs.of("cnid"));
      parent.lastWork = () => catalogs.close();
      parent.loop.linger = () => waiting === 0;
      confine("catalog", setup);
    },
    connect: ({ holder, key, admin }, socket) =>
      serve(holder, key, admin, socket).catch((error) => {
        closeDescriptor(socket);
        throw error;
      }),
  });

  async function serve(holder: string, key: string, admin: boolean, socket: number): Promise<void> {
    let channel: Channel | null = null;
    const onEpoch = (): void => channel?.send(NEW_EPOCH);
    const connection = await catalogs.connect(key, { admin, onEpoch });
    // Requests take effect in the order in which they were sent.
    let turn: Promise<void> | null = null;
    let queued = 0;
    const answer = (request: Uint8Array): void | Promise<void> => {
      const reply = connection.serve(request);
      if (reply instanceof Promise) return reply.then((late) => void (late && channel!.send(late)));
      if (reply) channel!.send(reply);
    };
    channel = new Channel(parent.loop, socket, MAX_CATALOG_MESSAGE, {
      message(request, descriptor) {
        closeDescriptor(descriptor);
        if (queued >= MAX_QUEUED) throw new Error("too many requests at once");
        const late = turn ? turn.then(() => answer(request)) : answer(request);
        if (!late) return;
        queued++, waiting++;
        turn = late.then(() => {
          waiting--;
          if (--queued === 0) turn = null;
        });
      },
      closed: () => release(),
    });
    const release = holdings.keep(holder, () => {
      channel!.close();
      Promise.resolve(turn).then(() => connection.close());
    });
  }
}
