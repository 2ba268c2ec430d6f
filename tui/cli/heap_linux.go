package cli

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"syscall"
)

const (
	// An analysis allocates up to about heapPerByte times the size of its file.
	heapPerByte  = 10
	smallestFile = 1 << 20
	// The advice is given in blocks, as Go clears the whole of one that overlaps used memory.
	adviceBlock = 16 << 20
)

// prepareHeap asks for large pages under the heap that a file's analysis will use: faulting that
// memory in by small pages takes longer than the statistics. The blocks are never touched, so they
// cost nothing, and once they are collected later allocations take their place and inherit the advice.
func prepareHeap(path string) {
	info, err := os.Stat(path)
	var system syscall.Sysinfo_t
	if err != nil || info.Size() < smallestFile || syscall.Sysinfo(&system) != nil || isCapped(syscall.RLIMIT_AS) || isCapped(syscall.RLIMIT_DATA) {
		return
	}
	size := min(heapPerByte*uint64(info.Size()), uint64(system.Totalram)*uint64(system.Unit)/4) //nolint:unconvert // 32 bits on some systems
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	for range size/adviceBlock + 1 {
		_ = syscall.Madvise(make([]byte, adviceBlock), syscall.MADV_HUGEPAGE) // only advice
	}
	runtime.GC()
}

func isCapped(resource int) bool {
	var limit syscall.Rlimit
	return syscall.Getrlimit(resource, &limit) != nil || limit.Cur != math.MaxUint64
}
