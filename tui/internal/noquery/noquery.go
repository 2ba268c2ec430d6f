// Package noquery keeps Bubble Tea from asking the terminal for its background colour while it
// initialises, which blocks for five seconds when no answer comes.
//
// It imports only syscall, so Go initialises it before os, and hence before Bubble Tea.
// A test on a silent pseudo-terminal pins that order.
package noquery

import "syscall"

var term, hadTerm = syscall.Getenv("TERM")

func init() { _ = syscall.Setenv("TERM", "dumb") }

// Restore puts TERM back. Call it from the init of a package that imports Bubble Tea.
func Restore() {
	if hadTerm {
		_ = syscall.Setenv("TERM", term)
	} else {
		_ = syscall.Unsetenv("TERM")
	}
}
