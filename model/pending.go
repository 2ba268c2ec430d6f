package model

import (
	"errors"

	"github.com/riskset/riskset/stats"
)

type (
	lifeOptions    struct{}
	compareOptions struct{}
	emOptions      struct{}
)

const followUpTab = "follow-up"

var errPending = errors.New("this analysis is not built yet")

func pending(name string, screen int) *Command {
	return &Command{Name: name, screen: screen, build: func(*job, *Report) error { return errPending }}
}

func lifetableCommand() *Command { return pending("lifetable", lifetableScreen) }
func turnbullCommand() *Command  { return pending("turnbull", curvesScreen) }
func cifCommand() *Command       { return pending("cif", curvesScreen) }
func compareCommand() *Command   { return pending("compare", compareScreen) }
func dataCommand() *Command      { return pending("data", dataScreen) }

func (v survey) buildLeftCensored(*Report) error { return errPending }
func (v survey) logRank() (stats.Test, error)    { return stats.Test{}, errPending }
