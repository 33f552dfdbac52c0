// What every part of the console uses: requests to the API, and making elements from text.

/** The server's address, which may lie under a path behind a proxy. */
export const server = new URL(".", location.href).href.replace(/\/$/, "");

// Long enough for the largest statement, and short enough to notice a server that hangs.
const PATIENCE_MS = 40_000;
const WHOLE_NUMBERS = new Set(["cost", "queries", "elements", "requests", "budget", "spent", "remaining"]);

/** A request that failed. `status` is 0 if no reply came. */
export class Failure extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

let key = remembered((storage) => storage.getItem(server)) ?? "";
let clockOffset = 0;

/** A browser that blocks storage still works, and asks for the key again after a reload. */
function remembered(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}

export const hasKey = () => key !== "";

export function setKey(text) {
  key = text;
  remembered((storage) => (text ? storage.setItem(server, text) : storage.removeItem(server)));
}

/** The time by the server's clock, which is the one that dates the charges. */
export const now = () => new Date(Date.now() + clockOffset);

/** The body of a successful reply, as a Blob. */
export async function request(path, { headers = {}, ...options } = {}) {
  let reply, body;
  try {
    reply = await fetch(server + path, {
      cache: "no-store",
      signal: AbortSignal.timeout(PATIENCE_MS),
      headers: key ? { ...headers, Authorization: `Bearer ${key}` } : headers,
      ...options,
    });
    body = await reply.blob();
  } catch {
    throw new Failure(0, "The server does not answer.");
  }
  // The header is in whole seconds, and only the hour matters.
  clockOffset = Date.parse(reply.headers.get("Date")) - Date.now() || 0;
  if (reply.ok) return body;
  const detail = await body.text().then(JSON.parse).then((problem) => problem.detail, () => null);
  const cause = typeof detail === "string" && detail ? detail : `the server answered ${reply.status}`;
  throw new Failure(reply.status, `${cause[0].toUpperCase()}${cause.slice(1)}.`);
}

export const requestText = async (path, options) => (await request(path, options)).text();

/** JSON with its amounts as BigInts, since a bill can outgrow the integers that a float holds. */
export function parse(text) {
  return JSON.parse(text, (name, value, context) =>
    WHOLE_NUMBERS.has(name) && typeof value === "number" ? BigInt(context?.source ?? value) : value,
  );
}

export const byId = (id) => document.getElementById(id);

/** A new element, as in `make("p.quiet", text)`. A string always becomes text, never markup. */
export function make(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...children);
  return element;
}

/** Setting the same text again would make a screen reader repeat it. */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** Fill an element with any number of children, which may be too many to pass as arguments. */
export function fill(id, children) {
  const fragment = new DocumentFragment();
  for (const child of children) fragment.append(child);
  byId(id).replaceChildren(fragment);
}

export const digits = new Intl.NumberFormat("en").format;

export const counted = (count, noun) => `${digits(count)} ${noun}${Number(count) === 1 ? "" : "s"}`;

/** A function that writes these parts of a date. Making one takes far longer than using it. */
export const dateWriter = (parts) => new Intl.DateTimeFormat("en-GB", { ...parts, timeZone: "UTC" }).format;

/** `part` as a percentage of `whole`, for a style. */
export const percent = (part, whole) => `${whole ? Math.min((100 * Number(part)) / Number(whole), 100) : 0}%`;

/** A bar that is filled to `part` of `whole`. The numbers stand beside it, so it is only seen. */
export function bar(part, whole, colour) {
  const filled = make(`span.${colour}`);
  filled.style.width = percent(part, whole);
  return make("span.bar", filled);
}
