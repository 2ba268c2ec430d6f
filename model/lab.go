package model

type labOptions struct{}

func labCommands() []*Command { return nil }
