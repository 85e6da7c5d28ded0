"use strict";
const byText = new Intl.Collator("en", { numeric: true }).compare;

function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.children) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const entries = Array.from(body.rows, (row) => {
    const cell = row.cells[header.cellIndex];
    return { row, text: cell.textContent, number: Number(cell.dataset.n) };
  });
  // Empty cells go last in either direction.
  entries.sort((a, b) => !a.text - !b.text || sign * (a.number - b.number || byText(a.text, b.text)));
  body.replaceChildren();
  for (const { row } of entries) body.append(row);
}

function filterBy(input) {
  const words = input.value.toLowerCase().split(/\s+/);
  for (const row of input.parentNode.querySelector("tbody").rows) {
    const names = Array.from(row.querySelectorAll(".name"), (cell) => cell.textContent);
    const text = names.join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
}

for (const header of document.querySelectorAll("th")) {
  header.addEventListener("click", () => sortBy(header));
}
for (const input of document.querySelectorAll("input")) {
  input.addEventListener("input", () => filterBy(input));
}
