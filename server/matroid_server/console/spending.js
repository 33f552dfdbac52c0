// Spending in a range of dates: its totals, a chart over time, its shares, and its statement.

import { bar, byId, dateWriter, digits, fill, make, now, percent, request, setText } from "./page.js";

const SPLITS = ["key", "matroid", "algorithm"];
// More colours than this are hard to tell apart, so the smaller spenders share grey.
const COLOURS = 6;
const MONTHS_OFFERED = 13;

/** For each period: the start of the one that is `steps` after a date's, its name, and its labels. */
const PERIODS = {
  hour: {
    after: (d, steps) => new Date(d).setUTCHours(d.getUTCHours() + steps, 0, 0, 0),
    name: (d) => d.toISOString().replace(".000", ""),
    short: dateWriter({ hour: "2-digit", minute: "2-digit" }),
    long: dateWriter({ day: "numeric", month: "long", hour: "2-digit", minute: "2-digit" }),
  },
  day: {
    after: (d, steps) => Date.UTC(d.getUTCFullYear(), d.getUTCMonth(), d.getUTCDate() + steps),
    name: (d) => d.toISOString().slice(0, 10),
    short: dateWriter({ day: "numeric", month: "short" }),
    long: dateWriter({ day: "numeric", month: "long", year: "numeric" }),
  },
  month: {
    after: (d, steps) => Date.UTC(d.getUTCFullYear(), d.getUTCMonth() + steps),
    name: (d) => d.toISOString().slice(0, 7),
    short: dateWriter({ month: "short", year: "numeric" }),
    long: dateWriter({ month: "long", year: "numeric" }),
  },
};
const after = (by, date, steps) => new Date(PERIODS[by].after(date, steps));

/** The ranges that end now: each is a label, a period, and how many of those it spans. */
const LATEST = {
  day: ["Last 24 hours", "hour", 24],
  month: ["Last 30 days", "day", 30],
  year: ["Last 12 months", "month", 12],
  all: ["All time", "month", null],
};

let shown = null; // the latest reply and its range
let columns = []; // each bar of the chart, with its words
let pointedAt = null; // the index of the bar that is read out

export function offerRanges() {
  const months = make("optgroup");
  months.label = "One month";
  for (let back = 0; back < MONTHS_OFFERED; back++) {
    const month = after("month", now(), -back);
    months.append(new Option(PERIODS.month.long(month), PERIODS.month.name(month)));
  }
  fill("range", [...Object.entries(LATEST).map(([value, [label]]) => new Option(label, value)), months]);
  byId("range").value = "month";
}

export function chosenRange() {
  const choice = byId("range").value;
  if (!(choice in LATEST)) {
    const since = new Date(choice);
    return { by: "day", since, until: after("month", since, 1) };
  }
  const [, by, count] = LATEST[choice];
  return count ? { by, since: after(by, now(), 1 - count), until: after(by, now(), 1) } : { by };
}

export function usagePath({ by, since, until }) {
  const { name } = PERIODS[by];
  return `/usage?${new URLSearchParams(since ? { since: name(since), until: name(until), by } : { by })}`;
}

export function showSpending(usage, range) {
  shown = { usage, range };
  const rows = usage.usage;
  const [cost, queries, requests] = ["cost", "queries", "requests"].map((column) => sum(rows, column));
  const mean = queries ? (Number(cost) / Number(queries)).toLocaleString("en", { maximumFractionDigits: 1 }) : "–";
  const totals = { Cost: digits(cost), Queries: digits(queries), Requests: digits(requests), "Cost of a query": mean };
  fill("totals", Object.entries(totals).map(([name, value]) => make("div", make("dt", name), make("dd", value))));
  setText("undated", undatedNote(usage));
  byId("nothing-spent").hidden = rows.length > 0;
  byId("spent").hidden = rows.length === 0;

  const split = byId("split").querySelector(":checked").value;
  const colours = new Map(
    // In the order of the names, so that a colour stays put when one spender overtakes another.
    shares(rows, split).slice(0, COLOURS).map(([name]) => name).sort().map((name, i) => [name, `colour-${i}`]),
  );
  const colourOf = (name) => colours.get(name) ?? "colour-rest";
  drawChart(rows, range, (row) => colourOf(row[split]));
  for (const column of SPLITS) {
    drawShares(column, shares(rows, column), column === split ? colourOf : () => "colour-plain");
  }
}

function sum(rows, column) {
  return rows.reduce((total, row) => total + row[column], 0n);
}

/** The cost of each group of rows, by the name that `nameOf` gives a row. */
function costs(rows, nameOf) {
  const found = new Map();
  for (const row of rows) found.set(nameOf(row), (found.get(nameOf(row)) ?? 0n) + row.cost);
  return found;
}

/** Each name in a column with its cost, the greatest first. */
function shares(rows, column) {
  return [...costs(rows, (row) => row[column])].sort(([, a], [, b]) => Number(b - a));
}

function undatedNote(usage) {
  const included = usage.usage.filter((row) => row.period === "undated");
  const rows = usage.undated ?? included;
  if (!rows.length) return "";
  const place = included.length ? "It is in these totals, but not in the chart." : "Only “All time” includes it.";
  return `A cost of ${digits(sum(rows, "cost"))} is undated: it was spent before this ledger kept dates. ${place}`;
}

function drawChart(rows, { by, since, until }, colourOf) {
  const period = PERIODS[by];
  const rowsIn = new Map();
  for (const row of rows) {
    if (!rowsIn.has(row.period)) rowsIn.set(row.period, []);
    rowsIn.get(row.period).push(row);
  }
  // "All time" reaches back to the first charge, and at least a year.
  since ??= new Date([...rowsIn.keys(), period.name(after(by, now(), -11))].sort()[0]);
  until ??= after(by, now(), 1);
  const starts = [];
  for (let start = since; start < until; start = after(by, start, 1)) starts.push(start);

  const stacks = starts.map((start) => rowsIn.get(period.name(start)) ?? []);
  const top = roundedUp(Math.max(...stacks.map((stack) => Number(sum(stack, "cost")))));
  columns = stacks.map((stack, index) => {
    const element = make("div");
    for (const [colour, cost] of [...costs(stack, colourOf)].sort()) {
      element.appendChild(make(`span.${colour}`)).style.height = percent(cost, top);
    }
    element.addEventListener("pointerenter", () => pointAt(index));
    return { element, words: `${period.long(starts[index])}: ${digits(sum(stack, "cost"))}` };
  });
  fill("bars", columns.map((column) => column.element));
  const notation = top < 1e15 ? "compact" : "scientific";
  const tick = (value) => value.toLocaleString("en", { notation, maximumSignificantDigits: 3 });
  fill("scale", [top, top / 2, 0].map((value) => make("span", tick(value))));
  fill("dates", [starts[0], starts.at(-1)].map((start) => make("span", period.short(start))));
  pointAt(pointedAt);
}

/** A round number at or above `value`, of which the half is round too. */
function roundedUp(value) {
  const unit = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return unit * [1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10].find((step) => step * unit >= value);
}

function pointAt(index) {
  pointedAt = index in columns ? index : null;
  columns.forEach(({ element }, at) => element.classList.toggle("pointed", at === pointedAt));
  setText("readout", columns[pointedAt]?.words ?? (shown ? `Cost by ${shown.range.by}` : ""));
}

function drawShares(column, entries, colourOf) {
  const greatest = entries[0]?.[1];
  const item = ([name, cost]) =>
    make("li", make("bdi", name), make("span.amount", digits(cost)), bar(cost, greatest, colourOf(name)));
  fill(`by-${column}`, entries.map(item));
}

export function forgetSpending() {
  [shown, columns] = [null, []];
  for (const id of ["totals", "undated", "bars", "scale", "readout", ...SPLITS.map((s) => `by-${s}`)]) fill(id, []);
}

/** A link cannot carry the key, so the statement is fetched and then handed to the browser. */
async function download() {
  const range = chosenRange();
  try {
    const statement = await request(`${usagePath(range)}&format=csv`);
    const link = make("a");
    link.href = URL.createObjectURL(statement);
    const choice = byId("range").value;
    const name = choice in LATEST ? `${LATEST[choice][0]} to ${PERIODS.day.name(now())}` : choice;
    link.download = `statement-${name.toLowerCase().replaceAll(" ", "-")}.csv`;
    link.click();
    URL.revokeObjectURL(link.href);
    setText("download-failure", "");
  } catch (failure) {
    setText("download-failure", `No statement was saved. ${failure.message}`);
  }
}

fill(
  "shares",
  SPLITS.map((column) => make("section", make("h3", `By ${column}`), Object.assign(make("ul"), { id: `by-${column}` }))),
);
byId("download").addEventListener("click", download);
byId("split").addEventListener("change", () => showSpending(shown.usage, shown.range));
byId("chart").addEventListener("pointerleave", (event) => event.pointerType === "mouse" && pointAt(null));
byId("chart").addEventListener("blur", () => pointAt(null));
byId("chart").addEventListener("keydown", (event) => {
  const at = pointedAt ?? columns.length;
  const next = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: columns.length - 1 }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  pointAt(Math.max(0, Math.min(next, columns.length - 1)));
});
