// Requests to the server, whose failures are told apart because the operator must act differently on each.

const PATIENCE_MS = 20_000;

// `kind` is "offline" (try again), "signed-out" (try again once the operator has signed in) or "refused" (give up).
export class ServerError extends Error {
  constructor(kind, answer = {}) {
    super(answer.error ?? kind);
    Object.assign(this, { kind, link: answer.link });
  }
}

// The cookie comes first, since signing in again in another tab changes the token.
const csrfToken = () =>
  document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? document.querySelector("[name=csrfmiddlewaretoken]").value;

async function request(url, options = {}) {
  let response, answer;
  try {
    response = await fetch(url, { ...options, redirect: "manual", signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.headers.get("Content-Type") === "application/json") answer = await response.json();
  } catch {
    throw new ServerError("offline");
  }
  if (response.ok && answer) return answer;
  if (response.type === "opaqueredirect" || response.status === 403) throw new ServerError("signed-out");
  const final = response.status === 404 || (answer && [400, 409].includes(response.status));
  throw new ServerError(final ? "refused" : "offline", answer);
}

export const get = (url) => request(url);

// A recording's ticket stands in for the sign-in.
const post = (url, body, ticket, headers) =>
  request(url, {
    method: "POST",
    credentials: ticket ? "omit" : "same-origin",
    headers: { ...headers, ...(ticket ? { Authorization: `Recording ${ticket}` } : { "X-CSRFToken": csrfToken() }) },
    body,
  });

export const postJson = (url, body, ticket) => post(url, JSON.stringify(body), ticket, { "Content-Type": "application/json" });

export const postForm = (url, fields, ticket) => post(url, new URLSearchParams(fields), ticket);
