package model

import "errors"

var errPending = errors.New("this analysis is not built yet")

func pending(name string, screen int) *Command {
	return &Command{Name: name, screen: screen, build: func(*job, *Report) error { return errPending }}
}
