// The page's building blocks. Text enters the document only as text nodes, so a name can never become markup.

const colours = {
  ink: "#39434f", muted: "#5d6977", grid: "#edf0f3", high: "#c9372c", low: "#1f66c1", validated: "#12a065", reference: "#7a3fc4", shade: "#fbe0dd",
  ok: "#7cc4a0", valid: "#7cc4a0", fault: "#c9372c", invalid: "#c9372c", upset: "#e39a1c", fuzzy: "#e39a1c", nodata: "#a9b2bd", failed: "#7a3fc4",
};

const present = children => children.flat(Infinity).filter(child => child || child === 0);

/** An element from a name such as "p.note", and its children. Those that are false or null are skipped. */
function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  node.append(...present(children));
  return node;
}

function styled(node, style) {
  Object.assign(node.style, style);
  return node;
}

const note = (...text) => element("p.note", text);

const section = (title, explanation, ...children) => element("section", element("h2", title), explanation && note(explanation), children);

/** A link within the page. It opens what hides its target. */
function link(id, text) {
  const onclick = () => document.getElementById(id)?.closest("details")?.setAttribute("open", "");
  return Object.assign(element("a", text), { href: `#${id}`, onclick });
}

const cutNote = (shown, total, noun, which = "first") => total > shown && note(`Only the ${which} ${number(shown)} of ${count(total, noun)} are shown.`);

const legend = (entries, ...after) =>
  element("div.legend", entries.map(([label, colour]) => element("span", styled(element("i"), { background: colour }), label)), after);

/** A column is [heading, cell of an item, class]. Rows after the first few wait behind a button. */
function table(items, columns, { atFirst = 15, isSuspect = () => false } = {}) {
  const cell = (tag, kind, content) => element(kind ? `${tag}.${kind}` : tag, content);
  const rows = items.map(item => element(isSuspect(item) ? "tr.suspect" : "tr", columns.map(([, content, kind]) => cell("td", kind, content(item)))));
  const button = rows.length > atFirst && element("button", `Show ${number(rows.length - atFirst)} more`);
  rows.slice(atFirst).forEach(row => row.hidden = true);
  if (button) {
    button.onclick = () => {
      rows.forEach(row => row.hidden = false);
      button.remove();
    };
  }

  const head = element("thead", element("tr", columns.map(([heading, , kind]) => cell("th", kind, heading))));
  return element("div.scroll", element("table", head, element("tbody", rows)), button);
}

function groupList(groups, noun) {
  return [
    element("h3", `The ${noun} that cannot be told apart`),
    groups.total === 0 ? note(`None: no two ${noun} have faults that look the same.`) : [
      note("A fault in one of a group looks the same as a fault in another. If one is blamed, check them all."),
      element("ul", groups.items.map(group => element("li", list(group)))),
      cutNote(groups.items.length, groups.total, "group"),
    ],
  ];
}
