import { byId } from "./dom.js";
import { recall, remember } from "./memory.js";

// Every address is relative, so that the page works under any sub-path.
export const address = (path) => new URL(path, document.baseURI).href;

/** Gives the response, or throws the problem. It asks for a key when one is needed. */
export async function send(path, method = "GET", content = undefined) {
  const key = recall("key");
  const body = content instanceof FormData ? content : JSON.stringify(content);
  const response = await fetch(address(path), { method, body, headers: key ? { Authorization: `Bearer ${key}` } : {} })
    .catch(() => Promise.reject(new Error("The service did not answer. See that it is running, and try again.")));
  if (response.ok) return response;
  if (response.status === 401 && (await askForKey())) return send(path, method, content);
  const problem = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
  throw Object.assign(new Error(problem.detail), { code: problem.code, errors: problem.errors });
}

const json = (method) => async (path, content) => (await send(`v1/${path}`, method, content)).json();
export const [get, post, patch] = ["GET", "POST", "PATCH"].map(json);

export function curl(route, request) {
  const quote = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const key = recall("key") ? ' -H "Authorization: Bearer $SIMVERDICT_KEY"' : "";
  return `curl ${address(`v1/${route}`)}${key} -H 'Content-Type: application/json' -d ${quote(JSON.stringify(request))}`;
}

function askForKey() {
  const dialog = byId("key-dialog");
  const form = dialog.querySelector("form");
  if (!dialog.open) {
    form.reset();
    dialog.returnValue = "";
    dialog.showModal();
  }
  return new Promise((resolve) => {
    const closed = () => {
      if (dialog.returnValue) remember("key", form.elements.key.value.replace(/[^!-~]/g, ""));
      resolve(Boolean(dialog.returnValue));
    };
    dialog.addEventListener("close", closed, { once: true });
  });
}
