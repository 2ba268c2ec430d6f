// Package memory allocates the long slices that columns are made of.
package memory

import (
	"unsafe"

	"github.com/riskset/riskset/datasets/internal/parallel"
)

// hugePage is the size of a large page on common processors.
const hugePage = 2 << 20

// Make is make([]T, n), on large pages where the system offers them: faulting a column in by
// small pages can take longer than parsing it.
func Make[T ~bool | ~uint8 | ~int32 | ~float64](n int) []T {
	var zero T
	size := int(unsafe.Sizeof(zero))
	if !hasHugePages || n*size < hugePage/4 {
		return make([]T, n)
	}
	// Only whole, aligned pages can be large. The slack around them is never touched.
	perPage := hugePage / size
	pages := (n + perPage - 1) / perPage
	block := make([]T, (pages+1)*perPage)
	block = block[int(-uintptr(unsafe.Pointer(&block[0]))%hugePage)/size:]
	preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&block[0])), pages*hugePage))
	// Two cores that met on one fresh page would each clear a copy of it.
	parallel.Do(pages, func(page int) { block[page*perPage] = zero })
	return block[:n:n]
}
