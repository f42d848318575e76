// How labels are shortened, compared and searched.

const collator = new Intl.Collator("en", { numeric: true });
const compare = (a, b) => (typeof a === "number" ? a - b : collator.compare(a, b));
const grouped = (count) => count.toLocaleString("en");

// Plotly reads tags in any text that it draws.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const HEAD = 8, LONGEST_WORD = 8;

// A short form for each of some texts, which still tells it from the others. Long texts that
// begin alike keep their first letters, and lose the rest of what they share.
function shortened(texts, most = 28) {
  const byHead = new Map(), short = new Map();
  for (const text of new Set(texts)) {
    const letters = [...String(text)], head = letters.slice(0, HEAD).join("");
    if (!byHead.has(head)) byHead.set(head, []);
    byHead.get(head).push({ text, letters });
  }
  for (const [head, alike] of byHead) {
    if (alike.every(({ letters }) => letters.length <= most)) {
      for (const { text } of alike) short.set(text, String(text));
    } else if (alike.length === 1) {
      short.set(alike[0].text, alike[0].letters.slice(0, most).join("") + "…");
    } else {
      const start = startOfDifference(alike.map(({ letters }) => letters));
      const tails = alike.map(({ letters }) => letters.slice(start).join(""));
      const shortTails = shortened(tails, Math.max(most - HEAD, 2 * HEAD));
      alike.forEach(({ text }, i) => short.set(text, head + (start > HEAD ? "…" : "") + shortTails.get(tails[i])));
    }
  }
  return short;
}

// Where the word begins in which some texts first differ.
function startOfDifference([first, ...others]) {
  let shared = HEAD;
  while (shared < first.length && others.every((letters) => letters[shared] === first[shared])) shared += 1;
  let start = shared;
  while (start > HEAD && shared - start < LONGEST_WORD && /[\p{L}\p{N}]/u.test(first[start - 1])) start -= 1;
  return start;
}

// Letters that Unicode does not take apart into a plain letter and an accent.
const PLAIN_LETTERS = { ß: "ss", ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", æ: "ae", œ: "oe", þ: "th" };
const folded = (text) => text.normalize("NFKD").toLowerCase().replace(/[\u0300-\u036f]/g, "").replace(/./gu, (letter) => PLAIN_LETTERS[letter] ?? letter);

// The positions of the labels that hold the query, whatever their case and accents, the best first.
// A label of a matching names both objects of its pair.
function search(labels, foldedLabels, query) {
  const wanted = folded(query), isNamed = (label, name) => label === name || label.split(" ↔ ").includes(name);
  const found = labels.map((_, at) => at).filter((at) => foldedLabels[at].includes(wanted));
  const exact = found.filter((at) => isNamed(foldedLabels[at], wanted));
  exact.sort((a, b) => isNamed(labels[b], query) - isNamed(labels[a], query));
  return { exact, hits: [...new Set([...exact, ...found])] };
}
