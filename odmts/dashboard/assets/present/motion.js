// Where the vehicles are at one time. The data is that of odmts/views/maps/playback.py.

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

// Only shuttles that are on duty.
function shuttlesAt({ map, motion }, time, trailSeconds) {
  const onDuty = motion.shuttles.filter(({ times }) => times[0] <= time && time < times.at(-1))
  return onDuty.map(({ times, stops, states }) => {
    const step = lastUpTo(times, time)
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
  const onDuty = motion.buses.filter(({ shift }) => shift[0] <= time && time < shift[1])
  return onDuty.map(({ lines, leaves, arrives }) => {
    const run = Math.max(lastUpTo(leaves, time), 0)
    const { path } = map.lines[lines[run]]
    const reach = lineReach[lines[run]]
    const driven = reach.at(-1) * clamp((time - leaves[run]) / (arrives[run] - leaves[run] || 1), 0, 1)
    const point = Math.min(lastUpTo(reach, driven), path.length - 2)
    const [from, to] = [path[point], path[point + 1]]
    const share = (driven - reach[point]) / (reach[point + 1] - reach[point] || 1)
    const heading = Math.atan2(to[1] - from[1], to[0] - from[0])
    if (time <= arrives[run] || run === lines.length - 1) return { place: between(from, to, share), heading }
    // Its next run may begin at another stop.
    const onward = (time - arrives[run]) / (leaves[run + 1] - arrives[run])
    return { place: between(to, map.lines[lines[run + 1]].path[0], onward), heading }
  })
}

function ridersArrivedBy({ motion }, time) {
  return motion.arrivedRiders[lastUpTo(motion.arrivalTimes, time)] ?? 0
}
