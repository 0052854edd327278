export const byId = (id) => document.getElementById(id);

/** Children that are strings become text nodes, so that no name is ever read as markup. */
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat(Infinity).filter((child) => child));
  return node;
}

export const button = (text, onclick, properties = {}) => element("button", { type: "button", onclick, ...properties }, text);

export const folded = (summary, ...children) => element("details", {}, element("summary", {}, summary), children);

let ids = 0;
export const newId = () => `id-${++ids}`;

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Browsers lend the clipboard only to HTTPS and this machine, but still copy a selection anywhere. */
export async function copy(node, pressed) {
  getSelection().selectAllChildren(node);
  try {
    await navigator.clipboard.writeText(node.textContent);
  } catch {
    if (!document.execCommand("copy")) return;
  }
  pressed.textContent = "Copied";
  setTimeout(() => (pressed.textContent = "Copy"), 2000);
}
