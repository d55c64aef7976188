/** What the server tells the network unasked: filesystem change events, and Bonjour. */
export type { Announcement } from "./announcement.ts";
export { Bonjour } from "./bonjour.ts";
export * from "./change_event.ts";
export { type ChangeFeed, ChangePublisher } from "./change_publisher.ts";
export * from "./listener_address.ts";
export { type Notice, type NoticeKind, readPacket } from "./packet.ts";
