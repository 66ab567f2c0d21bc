(() => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const motion = JSON.parse(byId("motion").textContent);
  const canvas = byId("array"), slider = byId("time"), pen = canvas.getContext("2d");
  const PAIR_COLOURS = ["#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
  // At 1× a move of one spacing takes this long on the screen.
  const SECONDS_PER_STEP = 0.45;

  // Each atom's flights, in order.
  const flights = motion.checks.map(() => []), places = motion.checks.slice();
  for (const move of motion.moves) {
    const length = (atom, i) => Math.hypot(move.to[i][0] - places[atom][0], move.to[i][1] - places[atom][1]);
    move.time = motion.step * Math.sqrt(Math.max(...move.atoms.map(length)) / motion.spacing);
    move.atoms.forEach((atom, i) => {
      flights[atom].push({ move, from: places[atom], to: move.to[i] });
      places[atom] = move.to[i];
    });
  }

  function placeOf(atom, time) {
    const flight = flights[atom].findLast((f) => f.move.start <= time);
    if (!flight) return motion.checks[atom];
    const u = Math.min(1, (time - flight.move.start) / flight.move.time);
    const share = u < 0.5 ? 2 * u * u : 1 - 2 * (1 - u) * (1 - u);
    return flight.from.map((from, axis) => from + share * (flight.to[axis] - from));
  }

  const [left, top, right, bottom] = motion.bounds;
  const scale = Math.min(950 / (right - left), 640 / (bottom - top), 44 / motion.spacing);
  const density = window.devicePixelRatio || 1, radius = 0.15 * motion.spacing;
  canvas.style.width = `${(right - left) * scale}px`;
  canvas.width = (right - left) * scale * density;
  canvas.height = (bottom - top) * scale * density;
  pen.scale(scale * density, scale * density);
  pen.translate(-left, -top);

  function disc([x, y], size, colour) {
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(x, y, size, 0, 2 * Math.PI);
    pen.fill();
  }

  function drawLines(move, atoms) {
    const [xs, ys] = [0, 1].map((axis) => [...new Set(move.atoms.map((atom) => atoms[atom][axis]))]);
    const span = (values) => [Math.min(...values) - 3 * radius, Math.max(...values) + 3 * radius];
    const [x0, x1] = span(xs), [y0, y1] = span(ys);
    pen.strokeStyle = PAIR_COLOURS[move.aod % PAIR_COLOURS.length];
    pen.lineWidth = 0.8 / scale;
    pen.beginPath();
    for (const x of xs) { pen.moveTo(x, y0); pen.lineTo(x, y1); }
    for (const y of ys) { pen.moveTo(x0, y); pen.lineTo(x1, y); }
    pen.stroke();
  }

  function draw() {
    const time = slider.valueAsNumber, atoms = motion.checks.map((_, atom) => placeOf(atom, time));
    pen.clearRect(left, top, right - left, bottom - top);
    for (const pulse of motion.pulses) {
      pen.globalAlpha = Math.max(0, 1 - Math.abs(time - pulse.time) / (0.5 * motion.step));
      if (pen.globalAlpha) for (const qubit of pulse.qubits) disc(motion.data[qubit], 2.6 * radius, "#f5c518");
    }
    pen.globalAlpha = 1;
    for (const point of motion.data) disc(point, radius, "#aab2bd");
    for (const move of motion.has_lines ? motion.moves : []) {
      if (move.start <= time && time < move.start + move.time) drawLines(move, atoms);
    }
    atoms.forEach(([x, y], atom) => {
      pen.fillStyle = atom < motion.x_checks ? "#d55e00" : "#0072b2";
      pen.fillRect(x - 0.8 * radius, y - 0.8 * radius, 1.6 * radius, 1.6 * radius);
    });
    byId("clock").value = `${(time / 1000).toFixed(2)} of ${(motion.cycle / 1000).toFixed(2)} ms`;
  }

  let request = null;
  function setPlaying(isPlaying) {
    cancelAnimationFrame(request);
    byId("play").disabled = isPlaying;
    byId("pause").disabled = !isPlaying;
    let last = null;
    const tick = (now) => {
      const passed = ((now - (last ?? now)) / 1000) * byId("speed").value * (motion.step / SECONDS_PER_STEP);
      slider.value = (slider.valueAsNumber + passed) % motion.cycle;
      last = now;
      draw();
      request = requestAnimationFrame(tick);
    };
    if (isPlaying) request = requestAnimationFrame(tick);
  }
  byId("play").addEventListener("click", () => setPlaying(true));
  byId("pause").addEventListener("click", () => setPlaying(false));
  slider.addEventListener("input", () => { setPlaying(false); draw(); });
  setPlaying(false);
  draw();
})();
