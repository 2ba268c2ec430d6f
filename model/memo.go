package model

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
)

const usualMemoLimit = 48

// A memo keeps the most recently used results. The zero value is ready.
type memo struct {
	limit   int
	mu      sync.Mutex
	entries []memoEntry // the most recent last
}

type memoEntry struct {
	key   string
	value any // the T that remember stored under a key that names T
}

// remember returns the result stored under key, or computes and stores it. Errors are not kept.
// The key is any plain value without pointers that holds all that the result depends on.
func remember[K, T any](m *memo, key K, compute func() (T, error)) (T, error) {
	var value T
	name := fmt.Sprintf("%T %#v", value, key)
	if entry, ok := m.find(name); ok {
		return entry.value.(T), nil
	}
	value, err := compute()
	if err == nil {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.entries = append(m.entries, memoEntry{name, value})
		m.entries = slices.Delete(m.entries, 0, max(0, len(m.entries)-cmp.Or(m.limit, usualMemoLimit)))
	}
	return value, err
}

// recall is remember for a computation that cannot fail.
func recall[K, T any](m *memo, key K, compute func() T) T {
	value, _ := remember(m, key, func() (T, error) { return compute(), nil })
	return value
}

func (m *memo) find(name string) (memoEntry, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	i := slices.IndexFunc(m.entries, func(e memoEntry) bool { return e.key == name })
	if i < 0 {
		return memoEntry{}, false
	}
	entry := m.entries[i]
	m.entries = append(slices.Delete(m.entries, i, i+1), entry)
	return entry, true
}
