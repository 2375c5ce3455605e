// Builds and updates elements. A string only ever becomes text, never markup.

export const byId = (id) => document.getElementById(id);

export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

// An attribute or a child that is false is left out, and so is an empty string as a child.
export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter(Boolean));
  return made;
}

// Changes only what differs, so that an update takes neither the focus nor a tap away.
export function fill(parent, children) {
  const present = [...parent.childNodes];
  children.forEach((child, index) => {
    const old = present[index];
    if (!old) parent.append(child);
    else if (old.nodeName !== child.nodeName) old.replaceWith(child);
    else if (old.nodeType !== Node.TEXT_NODE) update(old, child);
    else if (old.data !== child.data) old.data = child.data;
  });
  for (const old of present.slice(children.length)) old.remove();
}

function update(old, wanted) {
  for (const name of old.getAttributeNames()) {
    // Whether a list is unfolded is the user's choice.
    if (name !== "open" && !wanted.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  fill(old, [...wanted.childNodes]);
}

// Calls back with the button that was pressed, also for buttons that are added later.
export function onButton(parent, callback) {
  parent.addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (button) callback(button);
  });
}
