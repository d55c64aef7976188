/** No User Authent. */
import type { Exchange } from "./uam.ts";

export const logIn: Exchange = async (_, talk) => void await talk.prove("guest");
