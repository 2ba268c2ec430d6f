// Package memory tells how much the process may still allocate.
package memory

import (
	"fmt"
	"math"
	"os"
	"sync"
	"syscall"
)

// Room is how many more bytes the process could map under its limits when it first asked. Go cannot
// recover from running out, so whatever would not fit has to be refused beforehand.
var Room = sync.OnceValue(func() int {
	var mapped, data, other uint64
	if pages, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(pages), &mapped, &other, &other, &other, &other, &data) // what is not read counts as 0
	}
	room := uint64(math.MaxInt)
	for resource, pages := range map[int]uint64{syscall.RLIMIT_AS: mapped, syscall.RLIMIT_DATA: data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil {
			room = min(room, limit.Cur-min(limit.Cur, pages*uint64(os.Getpagesize())))
		}
	}
	// Most of the heap's first arena, which is mapped already, is still free.
	const spare = 32 << 20
	return max(int(room), spare)
})
