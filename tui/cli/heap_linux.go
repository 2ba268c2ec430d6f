package cli

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"syscall"
	"time"
	"unsafe"
)

const (
	// An analysis allocates up to about heapPerByte times the size of its file.
	heapPerByte  = 10
	smallestFile = 1 << 20
	// The advice is given in blocks, as Go clears the whole of one that overlaps used memory.
	adviceBlock = 16 << 20
	largePage   = 2 << 20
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
	var pages []uintptr
	for range size/adviceBlock + 1 {
		block := make([]byte, adviceBlock)
		_ = syscall.Madvise(block, syscall.MADV_HUGEPAGE) // only advice
		for offset := 0; offset < adviceBlock; offset += largePage {
			pages = append(pages, uintptr(unsafe.Pointer(&block[offset])))
		}
	}
	runtime.GC()
	go faultAhead(pages)
}

// faultAhead has the kernel supply pages a little before the heap grows into them, on a core that a
// serial stretch leaves idle. It changes no contents, and ends once the heap has stopped growing.
func faultAhead(pages []uintptr) {
	const (
		lead          = 12 << 20
		patience      = 300 * time.Millisecond
		populateWrite = 23 // MADV_POPULATE_WRITE, from Linux 5.14
	)
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for next, grown := 0, time.Now(); next < len(pages) && time.Since(grown) < patience; {
		if metrics.Read(heap); uint64(next)*largePage > heap[0].Value.Uint64()+lead {
			time.Sleep(time.Millisecond)
			continue
		}
		if _, _, errno := syscall.Syscall(syscall.SYS_MADVISE, pages[next], largePage, populateWrite); errno != 0 {
			return
		}
		next, grown = next+1, time.Now()
	}
}

func isCapped(resource int) bool {
	var limit syscall.Rlimit
	return syscall.Getrlimit(resource, &limit) != nil || limit.Cur != math.MaxUint64
}
