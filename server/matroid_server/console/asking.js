// Asking one query by hand: pick elements by label, see the price, and pay for the answer.

import { byId, counted, digits, fill, make, parse, requestText, setText } from "./page.js";

// The rest are found by searching.
const LISTED = 100;
// Some megabytes of labels. More are fetched only when the user says so.
const FETCHED_UNASKED = 200_000;

let hosted = [];
let draft = null; // the matroid that is open, its labels, and the elements chosen so far
let onCharge = () => {};

export function afterEachAnswer(callback) {
  onCharge = callback;
}

export function offerMatroids(matroids) {
  hosted = matroids;
  byId("asking").hidden = matroids.length === 0;
  fill("matroid", matroids.map(({ name }) => new Option(name, name)));
  // Once a name stands for another matroid, the chosen numbers would mean other elements.
  const matroid = matroids.find(({ name }) => name === draft?.matroid.name) ?? matroids[0];
  byId("matroid").value = matroid?.name;
  if (!draft || matroid?.name !== draft.matroid.name || matroid.id !== draft.matroid.id) open(matroid);
}

function open(matroid) {
  draft = matroid ? { matroid, labels: [], chosen: new Set(), path: `/matroids/${matroid.id}` } : null;
  byId("search").value = "";
  for (const id of ["elements", "matches", "chosen", "price", "answer"]) fill(id, []);
  if (!draft) return;
  byId("load-labels").hidden = matroid.size <= FETCHED_UNASKED;
  setText("load-labels", `Load its ${digits(matroid.size)} labels`);
  if (matroid.size <= FETCHED_UNASKED) loadLabels();
  showChoice();
}

async function loadLabels() {
  const mine = draft;
  byId("load-labels").hidden = true;
  setText("matches", "Loading the labels…");
  try {
    mine.labels = JSON.parse(await requestText(`${mine.path}/elements`)).labels;
    if (mine === draft) listElements();
  } catch (failure) {
    if (mine !== draft) return;
    setText("matches", failure.message);
    byId("load-labels").hidden = false;
  }
}

function listElements() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const found = [];
  for (let element = 0; element < draft.labels.length && found.length <= LISTED; element++) {
    const label = draft.labels[element].toLowerCase();
    if (words.every((word) => label.includes(word))) found.push(element);
  }
  fill("elements", found.slice(0, LISTED).map((element) => {
    const box = Object.assign(make("input"), { type: "checkbox", value: element, checked: draft.chosen.has(element) });
    box.tabIndex = element === found[0] ? 0 : -1; // The list is one stop for Tab, and not a hundred.
    return make("label", box, make("bdi", draft.labels[element]), make("span.quiet", `#${element}`));
  }));
  const tooMany = `These are the first ${LISTED}. Type part of a label to find others.`;
  setText("matches", found.length > LISTED ? tooMany : found.length ? "" : "No label matches.");
}

function choose(element, wanted) {
  draft.chosen[wanted ? "add" : "delete"](element);
  showChoice();
}

async function showChoice() {
  const mine = draft;
  // Each choice has one Idempotency-Key, so neither a double click nor a lost reply is paid twice.
  const attempt = (mine.attempt = newAttempt());
  for (const box of byId("elements").querySelectorAll("input")) box.checked = mine.chosen.has(Number(box.value));
  fill("chosen", [...mine.chosen].map((element) => {
    const remove = make("button", make("bdi", mine.labels[element]), " ×");
    remove.setAttribute("aria-label", `Remove ${mine.labels[element]}`);
    remove.addEventListener("click", () => {
      choose(element, false);
      byId("search").focus();
    });
    return make("li", remove);
  }));
  showAnswer("", "");
  byId("ask").disabled = true; // until its price is on the screen
  const size = mine.chosen.size;
  if (size === 0) return setText("price", "Pick some elements.");
  const isCurrent = () => mine === draft && attempt === mine.attempt;
  try {
    const { cost } = parse(await requestText(`${mine.path}/price?size=${size}`));
    if (!isCurrent()) return;
    fill("price", [`${counted(size, "element")}. Price: `, make("strong", digits(cost))]);
    byId("ask").disabled = false;
  } catch (failure) {
    if (isCurrent()) setText("price", `${failure.message} Change the choice to try again.`);
  }
}

const newAttempt = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

async function ask() {
  const mine = draft;
  const { matroid, chosen, attempt } = mine;
  let outcome;
  showAnswer("quiet", "Asking…");
  try {
    const reply = await requestText("/independent", {
      method: "POST",
      signal: null, // A hosted check may take minutes.
      headers: {
        "Content-Type": "application/json",
        "Idempotency-Key": attempt,
        "Matroid-Algorithm": "console",
        "Matroid-Name": encodeURIComponent(matroid.name),
      },
      body: JSON.stringify({ matroid: matroid.id, elements: [...chosen] }),
    });
    const { independent, cost } = parse(reply);
    const verdict = independent ? "Independent" : "Dependent";
    outcome = [verdict.toLowerCase(), make("strong", `${verdict}.`), ` This answer cost ${digits(cost)}.`];
  } catch (failure) {
    const refused = failure.status >= 400 && failure.status < 500;
    outcome = ["bad", failure.message, refused ? " Nothing was billed." : " Asking again will not bill it twice."];
  }
  if (mine === draft && attempt === mine.attempt) showAnswer(...outcome);
  onCharge();
}

function showAnswer(kind, ...words) {
  byId("answer").className = kind;
  fill("answer", words.filter(Boolean));
}

byId("matroid").addEventListener("change", ({ target }) => open(hosted.find(({ name }) => name === target.value)));
byId("load-labels").addEventListener("click", loadLabels);
byId("search").addEventListener("input", listElements);
byId("elements").addEventListener("change", ({ target }) => choose(Number(target.value), target.checked));
byId("elements").addEventListener("keydown", (event) => {
  const way = { ArrowUp: "previousElementSibling", ArrowDown: "nextElementSibling" }[event.key];
  if (!way) return;
  event.preventDefault();
  event.target.closest("label")?.[way]?.querySelector("input").focus();
});
byId("ask").addEventListener("click", ask);
byId("clear").addEventListener("click", () => {
  draft.chosen.clear();
  showChoice();
});
