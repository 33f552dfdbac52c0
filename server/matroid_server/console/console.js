// The page as a whole: who is looking, the budgets and the matroids, and keeping it all up to date.

import { afterEachAnswer, offerMatroids } from "./asking.js";
import {
  Failure, bar, byId, counted, dateWriter, digits, fill, hasKey, make, parse, requestText, server, setKey, setText,
} from "./page.js";
import { chosenRange, forgetSpending, offerRanges, showSpending, usagePath } from "./spending.js";

const REFRESH_MS = 2000;
// An open tab keeps a server with a large ledger busy for at most a tenth of the time.
const REST_FACTOR = 10;
// The same share of a budget as in the alert BudgetNearlySpent.
const NEARLY_SPENT = 0.9;
const dayAndMonth = dateWriter({ day: "numeric", month: "long" });

let round = 0; // Replies to an earlier round may be for another key or range, and are dropped.
let timer;
let seen = null; // the texts of the replies on the screen, or null until the caller is known

async function refresh() {
  clearTimeout(timer);
  const mine = ++round;
  const started = performance.now();
  let rest = REFRESH_MS;
  try {
    if (!seen) {
      const identity = parse(await requestText("/whoami"));
      if (mine !== round) return;
      welcome(identity);
    }
    const range = chosenRange();
    const [usage, matroids] = await Promise.all([usagePath(range), "/matroids"].map((path) => requestText(path)));
    if (mine !== round) return;
    show({ usage, matroids }, range);
    setText("trouble", "");
    rest = Math.max(rest, REST_FACTOR * (performance.now() - started));
  } catch (failure) {
    if (mine !== round) return;
    if (failure.status === 401) return askForKey(hasKey() ? failure.message : "");
    setText("trouble", troubleText(failure));
  }
  document.body.classList.toggle("stale", byId("trouble").textContent !== "");
  if (!document.hidden) timer = setTimeout(refresh, rest);
}

function troubleText(failure) {
  const away = failure instanceof Failure && (failure.status === 0 || failure.status >= 500);
  const advice = away ? " Check that it is running. This page keeps trying." : "";
  return failure.message + advice + (seen?.usage ? " The figures below are from its last answer." : "");
}

function welcome({ key, admin }) {
  seen = {};
  const role = admin ? "admin key, sees all spending" : "sees its own spending";
  fill("identity", key === "anonymous" ? ["Open server, without keys"] : [make("strong", key), ` · ${role}`]);
  byId("forget").hidden = byId("needs-key").hidden = !hasKey();
  byId("entrance").hidden = true;
  offerRanges();
}

/** Only what has changed is drawn again, so that the focus and any selected text stay. */
function show(replies, range) {
  if (replies.usage !== seen.usage) {
    const usage = parse(replies.usage);
    showSpending(usage, range);
    showBudgets(usage.budgets);
  }
  if (replies.matroids !== seen.matroids) {
    const { matroids } = JSON.parse(replies.matroids);
    showMatroids(matroids);
    offerMatroids(matroids);
  }
  seen = replies;
  byId("inside").hidden = false;
}

/** Nothing that the last key was shown stays in the page. */
function askForKey(refusal) {
  clearTimeout(timer);
  round++;
  seen = null;
  setKey("");
  forgetSpending();
  offerMatroids([]);
  for (const id of ["identity", "trouble", "budgets", "matroids"]) fill(id, []);
  byId("inside").hidden = byId("forget").hidden = true;
  byId("entrance").hidden = false;
  setText("refusal", refusal);
  byId("key").focus();
}

function showBudgets(budgets) {
  byId("no-budgets").hidden = budgets.length > 0;
  fill("budgets", budgets.map(({ key, budget, spent, remaining, renews_on }) => {
    const nearly = Number(spent) >= NEARLY_SPENT * Number(budget);
    const renewal = renews_on && dayAndMonth(new Date(renews_on));
    return make(
      "li",
      make("strong", key),
      make(nearly ? "span.amount.bad" : "span.amount", `${digits(remaining)} left`),
      bar(spent, budget, nearly ? "colour-bad" : "colour-0"),
      make("span.quiet.whole", `${digits(spent)} of ${digits(budget)} spent${renewal ? ` · renews on ${renewal}` : ""}`),
    );
  }));
}

function showMatroids(matroids) {
  byId("no-matroids").hidden = matroids.length > 0;
  fill("matroids", matroids.map(({ name, size, cost_function }) => {
    const command = make("code", `matroid basis ${server}/matroids/${name}`);
    const copy = make("button", "Copy");
    copy.setAttribute("aria-label", `Copy the command for ${name}`);
    copy.addEventListener("click", () => copyText(command, copy));
    const facts = `${counted(size, "element")} · price: ${priceText(cost_function)}`;
    return make("li", make("strong", name), make("span.quiet", facts), make("div.command.whole", command, copy));
  }));
}

function priceText(cost) {
  const named = { linear: "1 per element", constant: "1 per query", nlogn: "n × ⌈log₂(n + 1)⌉ for n elements" };
  if (typeof cost === "string") return named[cost] ?? cost;
  if ("fixed" in cost) return `${digits(cost.fixed)} per query and ${digits(cost.per_element)} per element`;
  return `${Number.isInteger(cost.power) ? `n^${cost.power}` : `⌈n^${cost.power}⌉`} for n elements`;
}

/** Browsers offer the clipboard only over TLS and on localhost. Elsewhere the text is selected. */
async function copyText(source, button) {
  try {
    await navigator.clipboard.writeText(source.textContent);
    button.textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(source);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), REFRESH_MS);
}

byId("entrance").addEventListener("submit", (event) => {
  event.preventDefault();
  const key = byId("key").value.trim();
  byId("key").value = "";
  if (!/^[ -~]+$/.test(key)) return setText("refusal", "That is not a key. One starts with mo_.");
  setKey(key);
  refresh();
});
byId("forget").addEventListener("click", () => askForKey(""));
byId("range").addEventListener("change", refresh);
document.addEventListener("visibilitychange", () => !document.hidden && byId("entrance").hidden && refresh());
afterEachAnswer(() => seen && refresh());
setText("push", `matroid push FILE --server ${server}`);
refresh();
