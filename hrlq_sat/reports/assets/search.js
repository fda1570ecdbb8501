"use strict";
const search = document.getElementById("search");
if (search) {
  // Case and accents do not matter, so "zoe" finds "Zoë".
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = Array.from(document.querySelectorAll("#assignments tbody tr"));
  const names = rows.map((row) => fold(`${row.cells[0].textContent} ${row.cells[1].textContent}`));
  const filter = () => {
    const words = fold(search.value).split(/\s+/);
    let shown = 0;
    rows.forEach((row, index) => {
      row.hidden = !words.every((word) => names[index].includes(word));
      shown += !row.hidden;
    });
    document.getElementById("found").textContent = `${shown} of ${rows.length}`;
  };
  search.addEventListener("input", filter);
  document.getElementById("finder").hidden = false;
  filter();
}
