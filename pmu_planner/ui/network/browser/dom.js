// Building elements. Text always goes in as text, never as markup.

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** The element that map.html marks with this `data-part`. */
export const part = (root, name) => root.querySelector(`[data-part="${name}"]`);
