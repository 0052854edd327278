// The files that the service holds. They never change, so each is asked for once.
import { get, post } from "./api.js";

const known = new Map();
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

export const typeOf = ({ dataset, column }) => known.get(dataset).columns.find(({ name }) => name === column).type;

export async function upload(files, options = {}) {
  const form = new FormData();
  files.forEach((file) => form.append("file", file));
  const dataset = note(await post(`datasets?${new URLSearchParams(options)}`, form));
  changes.dispatchEvent(new Event("upload"));
  return dataset;
}

/** The id of one of the page's example files, which is uploaded the first time. */
export async function example(file) {
  const name = `example-${file}`;
  const found = (await uploads()).find((each) => each.name === name);
  return (found ?? (await upload([new File([await (await fetch(`page/examples/${file}`)).blob()], name)]))).id;
}

export async function valuesIn(id, column) {
  return (await get(`datasets/${encodeURIComponent(id)}/values?${new URLSearchParams({ column })}`)).items;
}

export const roleOf = (column) => column.holds ?? column.role;
