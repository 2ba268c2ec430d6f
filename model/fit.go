package model

type fitOptions struct{}

func fitCommands() []*Command { return nil }
