"use strict";

const dots = [...document.querySelectorAll("#scatter circle")];
const buttons = [...document.querySelectorAll("#listing input")];
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

function choose(rank) {
  for (const button of buttons) {
    const isChosen = button.value === rank;
    button.checked = isChosen;
    button.closest("tr").classList.toggle("chosen", isChosen);
    document.getElementById(`solution-${button.value}`).hidden = !isChosen;
  }
  for (const dot of dots) {
    dot.setAttribute("aria-checked", dot.dataset.rank === rank);
    dot.setAttribute("tabindex", dot.dataset.rank === rank ? 0 : -1);
  }
}

function chooseDot(dot) {
  choose(dot.dataset.rank);
  dot.focus({ preventScroll: true });
  // Only the table scrolls to the row: the page stays where the reader put it.
  const listing = document.getElementById("listing");
  listing.scrollTop = listing.querySelector(".chosen").offsetTop - listing.clientHeight / 2;
}

dots.forEach((dot, index) => {
  dot.addEventListener("click", () => chooseDot(dot));
  dot.addEventListener("keydown", (event) => {
    if (event.key in STEPS && !event.altKey && !event.metaKey) {
      event.preventDefault();
      chooseDot(dots.at((index + STEPS[event.key]) % dots.length));
    }
  });
});

for (const button of buttons) {
  button.addEventListener("change", () => choose(button.value));
  button.closest("tr").addEventListener("click", () => choose(button.value));
}

choose("1");
