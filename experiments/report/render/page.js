"use strict";

// Laying out thousands of rows on every key stroke would make the filter lag.
const FIRST_ROWS = 500;
const LONG_TEXT = 60;
const collator = new Intl.Collator("en", { numeric: true });

const headings = (table) => [...table.tHead.rows[0].cells];
const toNumber = (text) => Number(text.replace("∞", "Infinity"));

function sortBy(table, heading) {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  const compare = heading.matches(".number") ? (a, b) => toNumber(a) - toNumber(b) || 0 : collator.compare;
  const keyed = [...table.tBodies[0].rows].map((row) => [row.cells[heading.cellIndex].textContent, row]);
  // Empty cells come last in both directions.
  keyed.sort(([a], [b]) => (a === "") - (b === "") || sign * compare(a, b));
  const body = document.createElement("tbody");
  table.tBodies[0].replaceChildren();
  for (const [, row] of keyed) body.append(row);
  table.tBodies[0].replaceWith(body);
  for (const other of headings(table)) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
}

function rowTest(word, names) {
  const [, name, operator, value] = word.match(/^(\w+)([<>]=?|=)(.+)$/) ?? [];
  const column = names.indexOf(name);
  if (column < 0) return (texts) => texts.some((text) => text.includes(word));
  return (texts) => {
    const text = texts[column];
    const order = text.replaceAll(" ", "_") === value ? 0 : text === "" ? NaN : toNumber(text) - toNumber(value);
    return operator.includes(order < 0 ? "<" : order > 0 ? ">" : "=") && !Number.isNaN(order);
  };
}

function makeFilter(table) {
  const [filter, status, count, more] = ["filter", "status", "count", "more"].map((id) => document.getElementById(id));
  const names = headings(table).map((heading) => heading.dataset.name);
  const lowered = (row) => [...row.cells].map((cell) => cell.textContent.toLowerCase());
  const texts = new Map([...table.tBodies[0].rows].map((row) => [row, lowered(row)]));
  let limit = FIRST_ROWS;

  function apply() {
    const query = `${filter.value} ${status.value && `status=${status.value}`}`.toLowerCase();
    const tests = query.split(/\s+/).filter(Boolean).map((word) => rowTest(word, names));
    let matches = 0;
    for (const row of [...table.tBodies[0].rows]) {
      row.hidden = !tests.every((test) => test(texts.get(row))) || ++matches > limit;
    }
    more.hidden = matches <= limit;
    count.value = `${matches} of ${texts.size} runs${more.hidden ? "" : `, the first ${limit} shown`}`;
  }

  filter.addEventListener("input", apply);
  status.addEventListener("change", apply);
  table.tHead.addEventListener("click", apply);
  more.addEventListener("click", () => {
    limit = Infinity;
    apply();
  });
  apply();
}

for (const table of document.querySelectorAll("table")) {
  const numeric = headings(table).map((heading) => heading.matches(".number"));
  for (const cell of table.querySelectorAll("td")) {
    if (numeric[cell.cellIndex]) cell.className = "number";
    else if (cell.textContent.length > LONG_TEXT) cell.className = "long";
  }
  for (const heading of headings(table)) heading.addEventListener("click", () => sortBy(table, heading));
}
makeFilter(document.getElementById("runs"));
