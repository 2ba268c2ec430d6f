//go:build !linux

package cli

// prepareHeap has nothing to ask of other systems.
func prepareHeap(string) {}
