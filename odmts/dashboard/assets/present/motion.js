// Where the vehicles are at one time. The data is that of odmts/views/playback.py.

// The index of the last of these ascending values that is at most `limit`, or -1.
function lastUpTo(values, limit) {
  let low = -1
  let high = values.length
  while (high - low > 1) {
    const middle = (low + high) >> 1
    if (values[middle] <= limit) low = middle
    else high = middle
  }
  return low
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high)
}

function between([fromX, fromY], [toX, toY], share) {
  return [fromX + (toX - fromX) * share, fromY + (toY - fromY) * share]
}

// A shuttle stands at its first stop before its track begins, and at its last after it ends.
function shuttlesAt({ map, motion }, time, trailSeconds) {
  const idle = motion.states.findIndex((state) => state.name === "idle")
  return motion.shuttles.map(({ times, stops, states }) => {
    const step = lastUpTo(times, time)
    if (step < 0 || step === times.length - 1) return { state: idle, place: map.stops[stops[Math.max(step, 0)]] }
    const shareAt = (moment) => Math.max(moment - times[step], 0) / (times[step + 1] - times[step])
    const placeAt = (moment) => between(map.stops[stops[step]], map.stops[stops[step + 1]], shareAt(moment))
    return { state: states[step], place: placeAt(time), trail: placeAt(time - trailSeconds) }
  })
}

// For each line, how far along its path each point lies.
function measureLines(lines) {
  return lines.map(({ path }) => {
    let reached = 0
    return path.map(([x, y], point) => (reached += point && Math.hypot(x - path[point - 1][0], y - path[point - 1][1])))
  })
}

function busesAt({ map, motion }, lineReach, time) {
  return motion.buses.map(({ lines, leaves, arrives }) => {
    const run = Math.max(lastUpTo(leaves, time), 0)
    const { path } = map.lines[lines[run]]
    const reach = lineReach[lines[run]]
    const driven = reach.at(-1) * clamp((time - leaves[run]) / (arrives[run] - leaves[run] || 1), 0, 1)
    const point = Math.min(lastUpTo(reach, driven), path.length - 2)
    const [from, to] = [path[point], path[point + 1]]
    const share = (driven - reach[point]) / (reach[point + 1] - reach[point] || 1)
    return { place: between(from, to, share), heading: Math.atan2(to[1] - from[1], to[0] - from[0]) }
  })
}

function ridersArrivedBy({ motion }, time) {
  return motion.arrivedRiders[lastUpTo(motion.arrivalTimes, time)] ?? 0
}
