"use strict";
// Users' names reach the page only as text. html.py writes the switch, and tips.py the data.

function element(name, parent, text = "") {
  const made = parent.appendChild(document.createElement(name));
  made.textContent = text;
  return made;
}

function drawn(name, parent, attributes) {
  const made = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  Object.entries(attributes).forEach(([key, value]) => made.setAttribute(key, value));
  return made;
}

function offerOptions(bar) {
  const list = bar.querySelector("select");
  const sections = [...document.querySelectorAll("section[data-option]")];
  const links = [...document.querySelectorAll('td a[href^="#option-"]')];

  function show(id) {
    list.value = id;
    sections.forEach((one) => one.classList.toggle("away", id !== "" && one.dataset.option !== id));
    links.forEach((link) => link.closest("tr").classList.toggle("chosen", link.hash === `#${id}`));
  }

  list.addEventListener("change", () => show(list.value));
  bar.querySelectorAll("button").forEach((button) => button.addEventListener("click", () => {
    const count = list.length - 1;
    show(list.options[(list.selectedIndex + count + Number(button.value)) % count].value);
  }));
  links.forEach((link) => link.closest("tr").addEventListener("click", (event) => {
    event.preventDefault();
    show(link.hash.slice(1));
    list.focus({ preventScroll: true });
    bar.scrollIntoView();
  }));
  sections[0].before(bar);
  bar.hidden = false;
  show(links.find((link) => link.closest(".marked"))?.hash.slice(1) ?? sections[0].id);
}

function offerTips(data) {
  const tip = element("div", document.body);
  Object.assign(tip, { id: "tip", hidden: true });
  tip.setAttribute("role", "status");

  function show(name, figures, x, y) {
    tip.replaceChildren();
    element("strong", tip, name);
    const table = element("table", tip);
    data.figures[figures].forEach((row, at) => {
      const line = element("tr", table);
      data.rows[row].forEach((text, column) => {
        element(at ? "td" : "th", line, text).className = column ? "number" : "text";
      });
    });
    tip.hidden = false;
    tip.style.left = "0";
    const left = Math.min(x + 14, document.documentElement.clientWidth - tip.offsetWidth - 4);
    const top = y + 18 + tip.offsetHeight < innerHeight ? y + 18 : y - 12 - tip.offsetHeight;
    tip.style.left = `${scrollX + Math.max(left, 0)}px`;
    tip.style.top = `${scrollY + top}px`;
  }

  function hide() {
    tip.hidden = true;
  }

  for (const picture of document.querySelectorAll("img[data-tips]")) {
    const { box, areas } = data.maps[picture.dataset.tips];
    const frame = element("div", picture.parentNode);
    frame.className = "pointable";
    frame.append(picture);
    element("p", picture.closest(".box").lastChild, data.hint).className = "note hint";
    const layer = drawn("svg", frame, { viewBox: box.join(" "), preserveAspectRatio: "none" });
    areas.forEach(([outline, figures], at) => {
      const [name, d] = data.outlines[outline];
      // One stop for the Tab key on each map: a city has too many districts to pass one by one.
      const path = drawn("path", layer, { d, tabindex: at ? -1 : 0, role: "img", "aria-label": name });
      path.addEventListener("pointermove", (event) => show(name, figures, event.clientX, event.clientY));
      path.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
      path.addEventListener("focus", () => {
        const place = path.getBoundingClientRect();
        show(name, figures, place.left + place.width / 2, place.bottom - 12);
      });
      path.addEventListener("blur", hide);
    });
    layer.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
      if (step) {
        event.preventDefault();
        const paths = [...layer.children];
        const next = paths.at((paths.indexOf(event.target) + step) % paths.length);
        paths.forEach((path) => path.setAttribute("tabindex", path === next ? 0 : -1));
        next.focus();
      }
    });
  }
  document.addEventListener("keydown", (event) => event.key === "Escape" && hide());
}

document.querySelectorAll("#switch").forEach(offerOptions);
document.querySelectorAll("#tips").forEach((data) => offerTips(JSON.parse(data.textContent)));
