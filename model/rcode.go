package model

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/model/internal/rtext"
)

// An rScript is R code in the making. It starts by bringing the rows in use into the data frame d;
// each analysis then adds its own lines. Users' text enters only by way of rtext.
type rScript struct {
	*job
	lines []string
	d     *dataset

	// frame and roles are the data that the script reads: the source's own, or else the table of used rows.
	frame *datasets.Frame
	roles datasets.Roles
	// rows are the frame's rows that are in use before any edits, and cohort holds their outcomes.
	rows   []int32
	cohort *datasets.Cohort
	// columns are those of the frame that the script has named so far.
	columns []*datasets.Column
	// untidy says why R could not be trusted to read the source as riskset does.
	untidy string
	err    error

	// These name columns of d, or are empty.
	time, event, entry, left, right, cause, group, stratum string
	derived                                                []string
}

func (j *job) newRScript() *rScript { return &rScript{job: j} }

// add appends code. In it, {1} and so on are the arguments, and {time} and its like are columns of d.
// What is put in their place is never itself searched for braces.
func (s *rScript) add(code string, arguments ...string) {
	s.lines = append(s.lines, s.fill(code, arguments...))
}

func (s *rScript) fill(code string, arguments ...string) string {
	pairs := []string{
		"{time}", s.time, "{event}", s.event, "{entry}", s.entry, "{left}", s.left, "{right}", s.right,
		"{cause}", s.cause, "{group}", s.group, "{stratum}", s.stratum, "{level}", rtext.Number(s.confidenceLevel()),
	}
	for i, argument := range arguments {
		pairs = append(pairs, "{"+strconv.Itoa(i+1)+"}", argument)
	}
	return strings.NewReplacer(pairs...).Replace(code)
}

func (s *rScript) text() (string, error) { return strings.Join(s.lines, "\n") + "\n", s.err }

func (s *rScript) fail(err error) { s.err = errors.Join(s.err, err) }

// column finds a column of the frame, and has the script read it.
func (s *rScript) column(name string) *datasets.Column {
	found, err := s.frame.Columns(s.ctx, name)
	if err != nil {
		s.fail(err)
		return &datasets.Column{Name: name, Values: make([]float64, s.frame.Rows())}
	}
	if !slices.Contains(s.columns, found[0]) {
		s.columns = append(s.columns, found[0])
	}
	return found[0]
}

// name is a column as a formula writes it.
func (s *rScript) name(column string) string { return rtext.Name(s.column(column).Name) }

// values is a column as a vector.
func (s *rScript) values(column string) string { return "d$" + s.name(column) }

// newName is a name for a column of the script's own.
func (s *rScript) newName(name string) string {
	taken := slices.Concat(s.frame.Names(), s.derived)
	s.derived = append(s.derived, unusedName(name, func(name string) bool { return slices.Contains(taken, name) }))
	return s.derived[len(s.derived)-1]
}

// derive adds a column to d, and returns its name.
func (s *rScript) derive(name, code string, arguments ...string) string {
	name = s.newName(name)
	s.add("d${1} <- {2}", name, s.fill(code, arguments...))
	return name
}

// commandComment is the command line that prints this analysis.
func (s *rScript) commandComment(more ...string) string {
	state := s.State
	state.showTab("")
	state.view, state.part, state.band = viewpoint{}, "", false
	arguments := (&Page{command: s.suitedCommand()}).Arguments(state)
	return rtext.Command(CommandLine(slices.Concat(arguments[:len(arguments)-1], more)))
}

// rScriptOn starts a script on a dataset. It also reads any extra columns, in which blanks are allowed.
func (j *job) rScriptOn(d *dataset, extra ...string) *rScript {
	read := when(d.original != nil, d.original, d)
	s := &rScript{job: j, d: d, frame: d.frame, roles: read.cohort.Roles, rows: read.cohort.Row, cohort: read.cohort}
	s.prepare(extra, j.edits)
	reading := s.readSource()
	if why := s.untidy; why != "" {
		s = j.rScriptOnUsedRows(d)
		s.prepare(extra, nil)
		reading = s.readUsedRows(why)
	}
	s.lines = slices.Concat([]string{"# R code for", s.commandComment(), "library(survival)", ""}, reading, s.lines)
	return s
}

func (j *job) rScriptOnUsedRows(d *dataset) *rScript {
	s := &rScript{job: j, d: d, frame: d.frame, roles: d.cohort.Roles, rows: d.cohort.Row, cohort: d.cohort}
	used, err := d.usedRows(j.ctx)
	var frame *datasets.Frame
	if err == nil {
		frame, err = datasets.NewFrame(usedTableName, used.columns)
	}
	if err != nil {
		s.fail(err)
		return s
	}
	s.frame, s.roles, s.rows = frame, used.roles, make([]int32, frame.Rows())
	for i := range s.rows {
		s.rows[i] = int32(i)
	}
	return s
}

// rScript starts a script on the groups that are on show.
func (v survey) rScript() *rScript {
	s := v.rScriptOn(v.d)
	if len(v.groups) < len(v.d.groups) {
		s.add("d <- droplevels(subset(d, {group} %in% {1}))  # the groups on show", rtext.Strings(v.d.labels(v.groups)))
	}
	s.add("")
	return s
}

// response is the left side of a formula for right-censored rows.
func (s *rScript) response() string {
	return s.fill(when(s.entry == "", "Surv({time}, {event})", "Surv({entry}, {time}, {event})"))
}

// byGroup is the right side of a formula that gives each group a curve.
func (s *rScript) byGroup() string { return when(s.group == "", "1", s.group) }

func (s *rScript) withinStrata() string {
	return when(s.stratum == "", "", " + strata("+s.stratum+")")
}

// eachGroup runs code on each group's data frame, which it knows as rows.
func (s *rScript) eachGroup(code string, arguments ...string) {
	if s.group == "" {
		s.add("rows <- d\n"+code, arguments...)
		return
	}
	s.add("for (rows in split(d, d${group})) {\n"+indented(`cat("\n", as.character(rows${group}[1]), "\n")`+"\n"+code)+"\n}", arguments...)
}

func indented(code string) string { return "  " + strings.ReplaceAll(code, "\n", "\n  ") }

// intervalArguments are survfit's, where they are not its defaults.
func (s *rScript) intervalArguments() string {
	return when(s.intervalName() == "log", "", ", conf.type = "+rtext.String(s.intervalName())) + s.levelArgument("conf.int")
}

func (s *rScript) levelArgument(name string) string {
	return when(s.confidenceLevel() == defaultLevel, "", s.fill(", {1} = {level}", name))
}

// mergeNearTies does for other code what survival's functions do for themselves.
func (s *rScript) mergeNearTies() {
	for i, row := range s.d.sample.Row {
		if s.d.sample.Time[i] == s.d.cohort.Time[row] && (s.entry == "" || s.d.sample.Entry[i] == s.d.cohort.Entry[row]) {
			continue
		}
		s.add("merged <- with(d, aeqSurv({1}))  # times that differ only by rounding are one", s.response())
		s.add(when(s.entry == "", `d${time} <- merged[, "time"]`, "d${entry} <- merged[, \"start\"]\nd${time} <- merged[, \"stop\"]"))
		return
	}
}

func (v *inventory) rCode() (string, error) {
	if v.d == nil {
		return "", v.trouble
	}
	s := v.rScriptOn(v.d)
	s.add("\nsummary(d)")
	return s.text()
}
