// Numbers and lists, as the map's sentences give them.

export const amount = (number) => number.toLocaleString("en-US", { maximumFractionDigits: 9 });
export const counted = (count, one, many) => `${amount(count)} ${count === 1 ? one : many}`;
export const busCount = (count) => counted(count, "bus", "buses");
/** An id such as "Bus 38" has the word already. It must agree with `bus_title` in Python. */
export const busTitle = (id) => (/^bus(?![a-z])/i.test(id) ? id : `Bus ${id}`);

export function figure(value, unit = "") {
  const rounded = Number(value.toPrecision(3));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return `${plain ? rounded : rounded.toExponential(1)}${unit}`;
}

export function listing(items, most, say) {
  const said = items.slice(0, most).map(say);
  if (items.length > most) said.push(`${amount(items.length - most)} more`);
  return said.length > 1 ? `${said.slice(0, -1).join(", ")} and ${said.at(-1)}` : said.join("");
}
