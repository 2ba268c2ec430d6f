package model

import (
	"runtime"
	"sync"
	"sync/atomic"
)

func when[T any](holds bool, yes, no T) T {
	if holds {
		return yes
	}
	return no
}

func mapped[A, B any](items []A, f func(A) B) []B {
	results := make([]B, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

// inParallel is mapped on all cores.
func inParallel[A, B any](items []A, f func(A) B) []B {
	results := make([]B, len(items))
	var next atomic.Int64
	var wg sync.WaitGroup
	for range min(len(items), runtime.GOMAXPROCS(0)) {
		wg.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(items); i = int(next.Add(1)) - 1 {
				results[i] = f(items[i])
			}
		})
	}
	wg.Wait()
	return results
}
