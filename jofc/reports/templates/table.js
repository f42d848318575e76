// The table of the objects. Only text nodes are made, so a label is never read as markup.

const PAGE = 100;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const isText = (column) => typeof column.values.find((value) => value !== null) !== "number";
const alignments = data.columns.map((column) => (isText(column) ? "text" : ""));

// Exact hits of a search come first and empty cells last, in either direction.
function sortedRows(state) {
  const listed = [...(state.hits ?? rows)];
  if (!state.sortBy) return listed;
  const values = state.sortBy.values, sign = state.isDescending ? -1 : 1, exact = new Set(state.exact);
  return listed.sort((a, b) => exact.has(b) - exact.has(a) || (values[a] === null || values[b] === null
    ? (values[a] === null) - (values[b] === null) : sign * compare(values[a], values[b])));
}

function drawTable(state, update) {
  const table = document.getElementById("objects"), focused = document.activeElement.id;
  table.tHead.replaceChildren(element("tr", {}, ...data.columns.map((column, i) => {
    const isSorted = column === state.sortBy;
    const onclick = () => update({ sortBy: column, isDescending: isSorted && !state.isDescending }, false);
    const ariaSort = isSorted ? (state.isDescending ? "descending" : "ascending") : "none";
    return element("th", { className: alignments[i], scope: "col", ariaSort }, element("button", { id: `sort-${i}`, onclick, title: column.name }, shortColumns.get(column.name)));
  })));
  const listed = sortedRows(state), shown = listed.slice(0, state.nListed);
  document.getElementById("listed").textContent = listed.length
    ? `${grouped(shown.length)} of ${grouped(listed.length)} rows.` : "No label matches.";
  document.getElementById("more").hidden = shown.length === listed.length;
  if (state.selected !== null && !shown.includes(state.selected)) shown.unshift(state.selected);
  table.tBodies[0].replaceChildren(...shown.map((row) => {
    const cells = data.columns.map((column, i) => {
      const text = shortCellText(column, row), cell = { className: alignments[i], title: cellText(column, row) };
      return element("td", cell, i ? text : element("button", { id: `row-${row}` }, text));
    });
    const className = [flagged.has(row) && "flagged", row === state.selected && "selected"].filter(Boolean).join(" ");
    return element("tr", { className, onclick: () => select(row) }, ...cells);
  }));
  document.getElementById(focused)?.focus({ preventScroll: true });
}

function scrollToSelected() {
  const row = document.querySelector("#objects .selected");
  if (!row) return;
  row.closest(".rows").scrollTop = row.offsetTop - 2 * row.offsetHeight;
  row.scrollIntoView({ block: "nearest" });
}
