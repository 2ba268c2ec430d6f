//go:build !linux

package memory

import "math"

// Room is how many more bytes the process could map. No limit is known on this system.
func Room() int { return math.MaxInt }
