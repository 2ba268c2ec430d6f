package model

import (
	"errors"
	"slices"
)

const longestHistory = 1000

// A History remembers states for undo and redo. The zero value is empty.
type History struct {
	past, future []State
	stepping     bool
}

// Record notes a change. A run of cursor moves counts as one.
func (h *History) Record(before, after State) {
	samePage := before.SamePage(after)
	if samePage && before.view == after.view {
		return
	}
	moved := before.view
	moved.cursor = after.view.cursor
	stepping := samePage && moved == after.view
	if !stepping || !h.stepping {
		h.past = append(h.past, before)
		h.past = slices.Delete(h.past, 0, max(0, len(h.past)-longestHistory))
	}
	h.stepping, h.future = stepping, nil
}

// Undo returns the state before the last change.
func (h *History) Undo(current State) (State, error) {
	return h.travel(current, &h.past, &h.future, "there is nothing to undo")
}

// Redo returns the state that the last Undo left.
func (h *History) Redo(current State) (State, error) {
	return h.travel(current, &h.future, &h.past, "there is nothing to redo")
}

func (h *History) travel(current State, from, to *[]State, otherwise string) (State, error) {
	last := len(*from) - 1
	if last < 0 {
		return current, errors.New(otherwise)
	}
	state := (*from)[last]
	*from, *to, h.stepping = (*from)[:last], append(*to, current), false
	return state, nil
}
