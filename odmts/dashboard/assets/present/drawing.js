// The map, on three canvases: the ground and the hubs and names are drawn once, and the vehicles between them every frame.
// Sizes are shares of the map's font, so that the picture looks the same at any scale.

// Sizes a canvas to its box in whole pixels, which keeps it sharp, and gives a pen that draws in the map's own pixels.
function fittedPen(canvas, map) {
  const { clientWidth, clientHeight } = canvas.parentElement
  Object.assign(canvas.style, { width: `${clientWidth}px`, height: `${clientHeight}px` })
  Object.assign(canvas, { width: clientWidth * devicePixelRatio, height: clientHeight * devicePixelRatio })
  const scale = Math.min(canvas.width / map.width, canvas.height / map.height)
  const pen = canvas.getContext("2d")
  pen.setTransform(scale, 0, 0, scale, canvas.width / 2, canvas.height / 2)
  return Object.assign(pen, { lineCap: "round", lineJoin: "round", textAlign: "center", textBaseline: "middle" })
}

// One small path for each shape is quicker to paint than one path that spans the map.
function drawDots(pen, places, radius, { fill = true, stroke = false } = {}) {
  for (const [x, y] of places) {
    pen.beginPath()
    pen.arc(x, y, radius, 0, 2 * Math.PI)
    if (fill) pen.fill()
    if (stroke) pen.stroke()
  }
}

function drawPath(pen, path) {
  pen.beginPath()
  for (const [x, y] of path) pen.lineTo(x, y)
  pen.stroke()
}

function drawZone(pen, rings, colour, lineWidth) {
  pen.beginPath()
  for (const ring of rings) ring.forEach(([x, y], corner) => (corner ? pen.lineTo(x, y) : pen.moveTo(x, y)))
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth, globalAlpha: 0.18 })
  pen.fill("evenodd")
  pen.globalAlpha = 0.9
  pen.stroke()
}

function drawGround(pen, map, theme) {
  for (const rings of map.zones) drawZone(pen, rings, map.zoneColour, 0.1 * map.font)
  Object.assign(pen, { fillStyle: theme.ink, strokeStyle: theme.ink, lineWidth: 0.04 * map.font, globalAlpha: 0.2 })
  for (const path of map.backdrop) drawPath(pen, path)
  drawDots(pen, map.stops, (map.stops.length < 300 ? 0.16 : 0.1) * map.font)
  for (const { path, width, colour } of map.lines) {
    // On paper of its own, a faint line gets no darker where it meets the next.
    Object.assign(pen, { strokeStyle: theme.paper, lineWidth: width, globalAlpha: 1 })
    drawPath(pen, path)
    Object.assign(pen, { strokeStyle: colour, globalAlpha: 0.6 })
    drawPath(pen, path)
  }
}

function drawHubs(pen, map, theme) {
  Object.assign(pen, { fillStyle: theme.paper, strokeStyle: theme.ink, lineWidth: 0.16 * map.font })
  drawDots(pen, map.hubs, 0.42 * map.font, { stroke: true })
  const font = `600 ${map.font}px ${theme.font}`
  Object.assign(pen, { font, fillStyle: theme.ink, strokeStyle: theme.paper, lineWidth: 0.3 * map.font })
  for (const { name, place: [x, y] } of map.names) {
    const room = (pen.canvas.width / pen.getTransform().a - pen.measureText(name).width - map.font / 2) / 2
    const place = [clamp(x, -room, room), y]
    pen.strokeText(name, ...place)
    pen.fillText(name, ...place)
  }
}

function drawVehicles(pen, { map, motion }, shuttles, buses, theme) {
  pen.save()
  pen.resetTransform()
  pen.clearRect(0, 0, pen.canvas.width, pen.canvas.height)
  pen.restore()
  const radius = (shuttles.length < 100 ? 0.36 : shuttles.length < 1000 ? 0.26 : 0.15) * map.font
  for (let state = motion.states.length - 1; state >= 0; state--) {
    drawShuttles(pen, shuttles.filter((shuttle) => shuttle.state === state), motion.states[state], radius)
  }
  const busSize = (map.lines.length < 200 ? 1 : 0.65) * map.font
  for (const bus of buses) drawBus(pen, bus, busSize, motion.busColour, theme)
}

function drawShuttles(pen, shuttles, { name, colour }, radius) {
  const places = shuttles.map((shuttle) => shuttle.place)
  Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 0.4 * radius })
  if (name === "empty") {
    drawDots(pen, places, 0.7 * radius, { fill: false, stroke: true })
    return
  }
  if (name !== "idle") {
    Object.assign(pen, { globalAlpha: 0.35, lineWidth: radius })
    for (const { trail, place } of shuttles) drawPath(pen, [trail, place])
    pen.globalAlpha = 1
  }
  drawDots(pen, places, name === "idle" ? 0.6 * radius : radius)
}

// A bus points the way that it drives, with a windscreen at the front.
function drawBus(pen, { place, heading }, size, colour, theme) {
  pen.save()
  pen.translate(...place)
  pen.rotate(heading)
  pen.scale(size, size)
  pen.beginPath()
  pen.roundRect(-0.95, -0.42, 1.9, 0.84, [0.12, 0.3, 0.3, 0.12])
  Object.assign(pen, { fillStyle: colour, strokeStyle: theme.paper, lineWidth: 0.2 })
  pen.stroke()
  pen.fill()
  pen.fillStyle = "#FFF"
  pen.fillRect(0.48, -0.27, 0.22, 0.54)
  pen.restore()
}
