package picture

import "math"

type point struct{ x, y float64 }

func (p point) undefined() bool { return math.IsNaN(p.x) || math.IsNaN(p.y) }

// toward is the point a share of the way to another.
func (p point) toward(q point, share float64) point {
	if share == 1 {
		return q
	}
	return point{p.x + share*(q.x-p.x), p.y + share*(q.y-p.y)}
}

// A path is one or more points joined by straight lines.
type path []point

type rectangle struct{ left, top, right, bottom float64 }

func (r rectangle) outline() path {
	return path{{r.left, r.top}, {r.right, r.top}, {r.right, r.bottom}, {r.left, r.bottom}}
}

func (r rectangle) holds(p point) bool { return r.nearest(p) == p }

func (r rectangle) nearest(p point) point {
	return point{min(r.right, max(r.left, p.x)), min(r.bottom, max(r.top, p.y))}
}

// clip keeps the parts of a line that lie inside, by Liang and Barsky's method.
func (r rectangle) clip(line path) (parts []path) {
	joined := false
	for i := 1; i < len(line); i++ {
		a, b := line[i-1], line[i]
		enter, leave := 0.0, 1.0
		narrow := func(speed, room float64) {
			switch {
			case speed < 0:
				enter = max(enter, room/speed)
			case speed > 0:
				leave = min(leave, room/speed)
			case room < 0:
				leave = -1
			}
		}
		narrow(a.x-b.x, a.x-r.left)
		narrow(b.x-a.x, r.right-a.x)
		narrow(a.y-b.y, a.y-r.top)
		narrow(b.y-a.y, r.bottom-a.y)
		if enter > leave {
			joined = false
			continue
		}
		if !joined {
			parts = append(parts, path{a.toward(b, enter)})
		}
		last := len(parts) - 1
		parts[last], joined = append(parts[last], a.toward(b, leave)), leave == 1
	}
	return parts
}

// unseen is a distance too small to show: a fifth of a dot at 300 to the inch.
const unseen = 0.05

// simplified drops the points that move a line by less than can be seen, by Douglas and Peucker's method.
func (line path) simplified() path {
	if len(line) < 3 {
		return line
	}
	first, last := line[0], line[len(line)-1]
	furthest, distance := 0, unseen
	for i, p := range line {
		if d := p.distanceFrom(first, last); d > distance {
			furthest, distance = i, d
		}
	}
	if furthest == 0 {
		return path{first, last}
	}
	head := line[:furthest+1].simplified()
	return append(head[:len(head):len(head)], line[furthest:].simplified()[1:]...)
}

// distanceFrom is the distance to the segment between two points.
func (p point) distanceFrom(a, b point) float64 {
	dx, dy, share := b.x-a.x, b.y-a.y, 0.0
	if a != b {
		share = min(1, max(0, ((p.x-a.x)*dx+(p.y-a.y)*dy)/(dx*dx+dy*dy)))
	}
	foot := a.toward(b, share)
	return math.Hypot(p.x-foot.x, p.y-foot.y)
}

// polygon is regular, with its first corner so many radians clockwise from the top.
func polygon(centre point, radius float64, corners int, turn float64) path {
	outline := make(path, corners)
	for i := range outline {
		sin, cos := math.Sincos(turn + 2*math.Pi*float64(i)/float64(corners))
		outline[i] = point{centre.x + radius*sin, centre.y - radius*cos}
	}
	return outline
}
