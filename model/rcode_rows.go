package model

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/model/internal/rtext"
)

// prepare writes the lines that turn the table as read into the rows in use, in the order of [datasets.Frame.Select].
func (s *rScript) prepare(extra []string, edits []edit) {
	r := s.roles
	switch intervals := s.cohort.Right != nil; {
	case r.Deaths+r.Withdrawn+r.Entering != "":
		s.untidy = "its counts have to be turned into rows"
		return
	case intervals && (r.Entry != "" && s.frame == s.d.frame && r.Entry != "none" || len(edits) > 0):
		s.untidy = "its intervals have been moved or edited"
		return
	}
	var row string
	if len(edits) > 0 {
		row = s.derive("row", "seq_len(nrow(d))")
	}
	s.filter()
	describing := s.describing()
	s.setLevels(slices.Concat(describing, extra))
	s.readOutcome(len(edits) > 0)
	s.dropRows(describing)
	weight := ""
	if r.Weights != "" {
		weight = s.own("weight", r.Weights, len(edits) > 0)
	}
	s.group = s.classes("group", r.Group, s.cohort.Group.Levels, weight)
	s.stratum = s.classes("stratum", r.Strata, s.cohort.Stratum.Levels, weight)
	s.applyEdits(edits, row, weight)
	if weight != "" {
		s.add("d <- d[rep(seq_len(nrow(d)), d${1}), , drop = FALSE]  # a weight of 3 means three such rows", weight)
	}
	if len(edits) > 0 {
		s.add("d <- droplevels(d)")
	}
	events := when(s.event == "", "is.finite(d${right})", "d${event}")
	s.add("stopifnot(nrow(d) == {1}, sum("+events+") == {2})  # as riskset counts them", rtext.Number(s.d.totals.Subjects), rtext.Number(s.d.totals.Events))
}

// describing lists the columns, besides the outcome's, that a row must have.
func (s *rScript) describing() []string {
	names := mapped(slices.Concat(s.roles.Group, s.roles.Strata), func(grouping string) string { column, _ := s.splitCuts(grouping); return column })
	if s.roles.Cluster != "" {
		names = append(names, s.roles.Cluster)
	}
	return append(names, s.roles.Covariates...)
}

// splitCuts reads age@50/65.
func (s *rScript) splitCuts(grouping string) (column, cuts string) {
	if at := strings.LastIndexByte(grouping, '@'); at > 0 && !containsName(s.frame.Names(), grouping) {
		return grouping[:at], grouping[at+1:]
	}
	return grouping, ""
}

func (s *rScript) filter() {
	condition, err := s.frame.Condition(s.ctx, s.roles)
	if s.fail(err); err == nil && condition != nil {
		s.add("d <- subset(d, {1})", s.condition(*condition))
	}
}

func (s *rScript) condition(c datasets.Condition) string {
	parts := mapped(c.Parts, func(part datasets.Condition) string {
		return when(len(part.Parts) > 1 || c.Op == "not" && part.Op != "missing", "("+s.condition(part)+")", s.condition(part))
	})
	switch c.Op {
	case "and":
		return strings.Join(parts, " & ")
	case "or":
		return strings.Join(parts, " | ")
	case "not":
		return "!" + parts[0]
	}
	name := s.name(c.Column.Name)
	switch {
	case c.Op == "missing":
		return "is.na(" + name + ")"
	case c.Op == "in" && len(c.Levels) == 1:
		return name + " == " + rtext.String(c.Levels[0])
	case c.Op == "in":
		return s.fill("ifelse(is.na({1}), NA, {1} %in% {2})", name, rtext.Strings(c.Levels))
	case c.Column.Kind == datasets.Text || c.Other != nil && c.Other.Kind != c.Column.Kind:
		s.untidy = "the filter compares text"
	case c.Other != nil:
		return name + " " + c.Op + " " + s.name(c.Other.Name)
	}
	return name + " " + c.Op + " " + when(c.Column.Kind == datasets.Date, rDate(c.Value), rtext.Number(c.Value))
}

const secondsADay = 24 * 60 * 60

func rDate(days float64) string {
	return "as.Date(" + rtext.String(time.Unix(int64(days*secondsADay), 0).UTC().Format(time.DateOnly)) + ")"
}

// mostListedLevels is as many as a term may have. More are identifiers, whose order does not matter.
const mostListedLevels = 100

// levelsIn lists the levels of a column that occur in the rows in use for which keep holds.
func (s *rScript) levelsIn(c *datasets.Column, keep func(i int) bool) []string {
	f := c.AsFactor()
	occurs := make([]bool, len(f.Levels))
	for i, row := range s.rows {
		if code := f.Codes[row]; code >= 0 && keep(i) {
			occurs[code] = true
		}
	}
	var levels []string
	for code, level := range f.Levels {
		if occurs[code] {
			levels = append(levels, level)
		}
	}
	return levels
}

func everyRow(int) bool { return true }

// setLevels gives text columns riskset's order of levels, since R's depends on the locale.
func (s *rScript) setLevels(names []string) {
	var done []*datasets.Column
	for _, name := range names {
		c := s.column(name)
		if c.Kind == datasets.Date {
			s.untidy = "a date describes the subjects"
		}
		if c.Kind != datasets.Text || slices.Contains(done, c) {
			continue
		}
		done = append(done, c)
		if levels := s.levelsIn(c, everyRow); len(levels) <= mostListedLevels {
			s.add("{1} <- factor({1}, levels = {2})", s.values(name), rtext.Strings(levels))
		} else {
			s.add("{1} <- factor({1})", s.values(name))
		}
	}
}

// droppedAny reports whether the script must leave out rows for a reason that starts so.
func (s *rScript) droppedAny(reason string) bool {
	return s.frame == s.d.frame && slices.ContainsFunc(s.cohort.Dropped, func(d datasets.Dropped) bool { return strings.HasPrefix(d.Reason, reason) })
}

func (s *rScript) dropRows(describing []string) {
	r := s.roles
	if s.droppedAny("missing") {
		needed := []string{s.time, s.event, s.entry, s.left, s.right}
		for _, name := range slices.DeleteFunc(append(describing, r.Weights), func(name string) bool { return name == "" }) {
			if name = s.column(name).Name; !slices.Contains(needed, name) {
				needed = append(needed, name)
			}
		}
		s.add("d <- d[complete.cases(d[{1}]), , drop = FALSE]", rtext.Strings(slices.DeleteFunc(needed, func(name string) bool { return name == "" })))
	}
	if s.droppedAny("starting after") {
		s.add("d <- subset(d, {time} >= 0)  # the others start after the cut-off")
	}
	if s.entry != "" && (s.droppedAny("with entry") || s.droppedAny("starting after")) {
		s.add("d <- subset(d, {entry} < {time})")
	}
	if s.droppedAny("with weight") {
		s.add("d <- subset(d, {1} > 0)", s.name(r.Weights))
	}
	if r.SinceEntry && s.entry != "" {
		s.time, s.entry = s.derive("followed", "d${time} - d${entry}"), ""
	}
	if after := rtext.Number(r.After); r.After > 0 {
		s.add("d <- subset(d, {time} > {1})", after)
		s.entry = s.derive("entry", when(s.entry == "", "{1}", "pmax(d${entry}, {1})"), after)
	}
	if r.Until > 0 {
		s.censorAt(rtext.Number(r.Until))
	}
	if s.entry != "" && len(s.d.cohort.Row) > s.d.sample.Len() {
		s.add("d <- subset(d, {time} - {entry} > 1.5e-8 * pmax(1, mean({time})))  # the others differ only by rounding")
	}
}

func (s *rScript) censorAt(until string) {
	if s.droppedAny("entering at") {
		s.add("d <- subset(d, {entry} < {1})", until)
	}
	if s.cause != "" {
		s.add("d${cause}[d${time} > {1}] <- levels(d${cause})[1]", until)
	}
	s.event = s.derive("event", "d${event} & d${time} <= {1}", until)
	s.time = s.derive("time", "pmin(d${time}, {1})", until)
}

// classes makes one factor of the columns that define groups or strata.
func (s *rScript) classes(role string, groupings, labels []string, weight string) string {
	if len(groupings) == 0 {
		return ""
	}
	var parts []string
	for _, grouping := range groupings {
		column, cuts := s.splitCuts(grouping)
		c := s.column(column)
		if cuts != "" {
			parts = append(parts, s.cut(column, cuts, weight))
		} else if parts = append(parts, s.values(column)); len(groupings) == 1 && c.Kind == datasets.Text && rtext.IsBare(c.Name) && (role == "group" || !containsName(s.roles.Covariates, c.Name)) {
			return c.Name
		}
	}
	crossed := when(len(parts) == 1, parts[0], "interaction("+strings.Join(parts, ", ")+", lex.order = TRUE)")
	if role != "group" && len(labels) > 12 {
		return s.derive(role, "factor({1})", crossed)
	}
	return s.derive(role, "factor({1}, labels = {2})", crossed, rtext.Strings(labels))
}

func (s *rScript) cut(column, cuts, weight string) string {
	values := s.numbers(column)
	var points string
	if shares, ok := map[string]string{"median": "0.5", "tertiles": "1:2 / 3", "quartiles": "1:3 / 4"}[cuts]; ok {
		points = "unique(quantile(" + when(weight == "", values, "rep("+values+", d$"+weight+")") + ", " + shares + "))"
	} else {
		points = rtext.Numbers(slices.Compact(slices.Sorted(slices.Values(mapped(strings.Split(cuts, "/"), parsedNumber)))))
	}
	return "cut(" + values + ", c(-Inf, " + points + ", Inf))"
}

func (s *rScript) applyEdits(edits []edit, row, weight string) {
	newest := s.frame.Rows()
	for _, e := range edits {
		subject := "d$" + row + " == " + strconv.Itoa(e.subject)
		switch e.kind {
		case "flip":
			s.add("d${event}[{1}] <- !d${event}[{1}]  # what if", subject)
		case "move":
			s.add("d${time}[{1}] <- {2}  # what if", subject, rtext.Number(e.time))
		case "remove":
			s.add("d <- d[!{1}, ]  # what if", subject)
		default:
			newest++
			s.add("extra <- d[{1}, ]  # what if", subject)
			s.add("if (nrow(extra)) d <- rbind(d, replace(extra, {1}, list({2}, {3}, {4}{5})))",
				rtext.Strings(slices.DeleteFunc([]string{row, s.time, s.event, weight}, func(name string) bool { return name == "" })),
				strconv.Itoa(newest), rtext.Number(e.time), when(e.event, "TRUE", "FALSE"), when(weight == "", "", ", 1"))
		}
	}
}
