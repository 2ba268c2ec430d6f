package model

type termOptions struct{}
