// Package parallel spreads independent pieces of work over the processor's cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls do(0) to do(n−1) in any order. It returns the error of the lowest piece that
// failed, so that a file's first fault is the one reported.
func Each(ctx context.Context, n int, do func(i int) error) error {
	errs := make([]error, n)
	var failed atomic.Bool
	spread(n, failed.Load, func(i int) {
		if errs[i] = ctx.Err(); errs[i] == nil {
			errs[i] = do(i)
		}
		if errs[i] != nil {
			failed.Store(true)
		}
	})
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// Do is Each for work that cannot fail.
func Do(n int, do func(i int)) { spread(n, func() bool { return false }, do) }

// Ranges calls do on disjoint ranges [from, to) that together cover 0 to n.
func Ranges(n int, do func(from, to int)) {
	const size = 1 << 16
	Do((n+size-1)/size, func(i int) { do(i*size, min(n, (i+1)*size)) })
}

// spread hands pieces out in rising order, and finishes every piece that it has handed out.
func spread(n int, stop func() bool, do func(i int)) {
	var next atomic.Int64
	work := func() {
		for !stop() {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			do(i)
		}
	}
	var group sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
}
