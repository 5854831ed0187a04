// Requests to the panel's server. None throws: a failure comes back as {ok: false, reason}.

const TIMEOUT_MS = 20000;

async function request(path, options) {
  try {
    const response = await fetch(path, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) });
    const reply = await response.json().catch(() => ({ reason: response.statusText }));
    return { ok: response.ok, ...reply, status: response.status, unanswered: response.status === 504 };
  } catch {
    return { ok: false, unanswered: true, reason: "the panel's server does not answer" };
  }
}

export function get(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return request(given.length ? `${path}?${new URLSearchParams(given)}` : path);
}

export const post = (path, body = {}) =>
  request(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

const pictures = new Map();

export async function fetchPicture(key) {
  if (!pictures.has(key)) {
    const picture = await get(`/api/pictures/${key}`);
    if (!picture.ok) return null;
    picture.slots = new Map(picture.tags.map((tag, slot) => [tag, slot]));
    picture.equipment = new Map(Object.entries(picture.equipment));
    picture.commandsOf = Map.groupBy(picture.commands, command => command.subject);
    pictures.set(key, picture);
  }
  return pictures.get(key);
}
