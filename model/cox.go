package model

type coxOptions struct{}

func coxCommands() []*Command { return nil }
