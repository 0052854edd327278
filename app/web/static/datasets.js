// The files that the service holds. They never change, so each is asked for once.
import { get, post } from "./api.js";

const known = new Map();
const sent = new Map();
let earlier;

export const changes = new EventTarget();

function note(dataset) {
  known.set(dataset.id, dataset);
  return dataset;
}

/** The latest, newest first. */
export async function uploads() {
  try {
    (await (earlier ??= get("datasets?limit=50"))).items.forEach(note);
  } catch (error) {
    earlier = undefined;
    throw error;
  }
  return [...known.values()].sort((a, b) => Date.parse(b.created_at) - Date.parse(a.created_at));
}

/** The service's built-in "example" is not stored, so an upload of the same file stands in for it. */
export async function datasetWith(id) {
  if (id === "example") return known.get(await example("clinic.csv"));
  return known.get(id) ?? note(await get(`datasets/${encodeURIComponent(id)}`));
}

export const nameOf = (id) => known.get(id)?.name;

export const columnOf = ({ dataset, column }) => known.get(dataset)?.columns.find(({ name }) => name === column);

export async function upload(files, options = {}) {
  // One file that is chosen for two fields stays one dataset, whose rows can then be paired.
  const mark = JSON.stringify([files.map(({ name, size, lastModified }) => [name, size, lastModified]), options]);
  if (sent.has(mark)) return sent.get(mark);
  const form = new FormData();
  files.forEach((file) => form.append("file", file));
  const dataset = note(await post(`datasets?${new URLSearchParams(options)}`, form));
  sent.set(mark, dataset);
  changes.dispatchEvent(new Event("upload"));
  return dataset;
}

/** The id of one of the page's example files, which is uploaded the first time. */
export async function example(file) {
  const name = `example-${file}`;
  const found = (await uploads()).find((each) => each.name === name);
  return (found ?? (await upload([new File([await (await fetch(`page/examples/${file}`)).blob()], name)]))).id;
}

export async function valuesIn(id, ...columns) {
  return (await get(`datasets/${encodeURIComponent(id)}/values?${new URLSearchParams(columns.map((name) => ["column", name]))}`)).items;
}

export const roleOf = (column) => column.holds ?? column.role;
