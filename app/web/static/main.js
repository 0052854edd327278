import { analysesScreen } from "./analyses.js";
import { byId } from "./dom.js";
import { guideScreen } from "./guides.js";
import { startScreen } from "./overview.js";
import { showing } from "./status.js";
import { studiesScreen } from "./studies.js";

const SCREENS = new Map([["file", startScreen], ["ask", guideScreen], ["analyses", analysesScreen], ["studies", studiesScreen]]);
const made = new Map(); // so that a form is still filled in when one comes back to it

/** Reports are made afresh, since any screen may add to them. */
async function screenFor(kind, rest) {
  const key = `${kind}/${rest}`;
  if (kind === "studies" || !made.has(key)) made.set(key, SCREENS.get(kind)(rest));
  try {
    return await made.get(key);
  } catch (error) {
    made.delete(key);
    throw error;
  }
}

const navigate = showing("Loading…", async (event) => {
  const { hash } = location;
  const [wanted, ...rest] = hash.slice(1).split("/");
  const kind = SCREENS.has(wanted) ? wanted : "file";
  byId("screen").replaceChildren();
  for (const link of document.querySelectorAll(".top nav a")) link.ariaCurrent = link.hash === `#${kind}` ? "page" : null;
  const screen = await screenFor(kind, kind === "file" ? "" : rest.join("/"));
  if (hash !== location.hash) return;
  byId("screen").replaceChildren(screen);
  document.title = `${screen.querySelector("h1").textContent} – Simverdict`;
  if (event) screen.querySelector("h1").focus();
});

// A file dropped on a form goes to its first empty chooser, and elsewhere to the overview.
document.ondragover = (event) => event.preventDefault();
document.ondrop = async (event) => {
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  if (!document.querySelector(".chooser")) {
    history.pushState(null, "", "#file");
    await navigate();
  }
  const choosers = [...document.querySelectorAll(".chooser")];
  const chooser = event.target.closest(".chooser") ?? choosers.find((each) => !each.querySelector("select").value) ?? choosers[0];
  chooser.dispatchEvent(new CustomEvent("files", { detail: files }));
};

window.onhashchange = navigate;
navigate();
