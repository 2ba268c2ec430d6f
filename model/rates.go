package model

type rateOptions struct{}

func rateCommands() []*Command { return nil }
