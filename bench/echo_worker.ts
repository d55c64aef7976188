/** Tells its port, then sends back whatever its one connection brings. */
const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
(self as unknown as Worker).postMessage(listener.addr.port);
const socket = await listener.accept();
socket.setNoDelay(true);
const buffer = new Uint8Array(256);
for (let count; (count = await socket.read(buffer)) !== null;) {
  await socket.write(buffer.subarray(0, count));
}
