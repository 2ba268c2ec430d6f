package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets"
	"github.com/riskset/riskset/stats"
)

// A dataset is the rows in use, ready for any estimator, with the results worked out from them.
type dataset struct {
	name    string
	frame   *datasets.Frame
	builtin datasets.Builtin // zero for other data
	// cohort holds the rows in the file's order; sample.Row indexes it.
	cohort *datasets.Cohort
	sample *stats.Sample
	totals stats.Totals
	byCode []stats.Totals // each group's
	groups []string       // "all" alone when there are none
	shape  shape
	words  vocabulary
	// subjects numbers the cohort's rows, and original is the data as read, after a what-if only.
	subjects []int32
	original *dataset
	memo     memo
}

// wholeSample labels the one group of data that have none.
const wholeSample = "all"

// A shape is a kind of survival data.
type shape uint8

const (
	rightCensored shape = iota
	leftCensored
	intervalCensored
	competingRisks
	groupedCounts
	matchedSets
)

var shapes = []struct{ description, command, method string }{
	rightCensored:    {"are right-censored times", "km", "Kaplan-Meier"},
	leftCensored:     {"hold left-censored times", "km", "the left-censored Kaplan-Meier curve"},
	intervalCensored: {"are known only as intervals", "turnbull", "Turnbull's estimate"},
	competingRisks:   {"have competing causes", "cif", "cumulative incidence"},
	groupedCounts:    {"are counts by interval", "lifetable", "the life table"},
	matchedSets:      {"are matched sets without times", "clogit", "conditional logistic regression"},
}

// data selects the rows in use. A command may adapt the roles, as by naming its covariates.
func (j *job) data(adapt func(*datasets.Roles)) (*dataset, error) {
	frame, err := j.frame()
	if err != nil {
		return nil, err
	}
	builtin, _ := j.source.builtin()
	roles := j.roles.Over(builtin.Roles)
	if adapt != nil {
		adapt(&roles)
	}
	type key struct {
		frame string
		roles datasets.Roles
		edits []edit
	}
	identity := fmt.Sprintf("%p %s", frame, j.source.name) // a dataset holds its frame, so the address is not reused
	read, err := remember(&j.session.datasets, key{identity, roles, nil}, func() (*dataset, error) {
		cohort, err := frame.Select(j.ctx, roles)
		if err != nil {
			return nil, err
		}
		d := &dataset{name: j.source.title(), frame: frame, builtin: builtin, cohort: cohort}
		return d, d.prepare()
	})
	if err != nil || len(j.edits) == 0 {
		return read, err
	}
	return remember(&j.session.datasets, key{identity, roles, j.edits}, func() (*dataset, error) { return read.edited(j.edits) })
}

func (d *dataset) prepare() (err error) {
	c := d.cohort
	d.sample, err = stats.NewSample(stats.Data{
		Time: c.Time, Event: c.Event, Right: c.Right, Entry: c.Entry, Weight: c.Weight,
		Group: c.Group.Codes, Stratum: c.Stratum.Codes, Cause: c.Cause.Codes,
	})
	if err != nil {
		return d.locate(err)
	}
	if d.sample.Len() == 0 {
		return fmt.Errorf("%s: no rows with time at risk are left", d.name)
	}
	d.groups = c.Group.Levels
	if len(d.groups) == 0 {
		d.groups = []string{wholeSample}
	}
	d.sample.Groups, d.sample.Causes = len(d.groups), max(1, len(c.Cause.Levels))
	d.byCode = d.sample.TotalsByGroup()
	d.totals, d.shape, d.words = added(d.byCode), shapeOf(c), newVocabulary(d.builtin, c.Unit)
	// Where all enter late, as on the scale of age, a chart from 0 would be mostly empty.
	if s := d.sample; s.Entry != nil && slices.Min(s.Entry) > s.Time[s.Len()-1]/4 {
		d.words.start = slices.Min(s.Entry)
	}
	return nil
}

func shapeOf(c *datasets.Cohort) shape {
	switch {
	case c.Roles.Untimed:
		return matchedSets
	case c.Grouped:
		return groupedCounts
	case len(c.Cause.Levels) > 1:
		return competingRisks
	}
	var left, right bool
	for i, end := range c.Right {
		switch {
		case !c.Event[i]:
			right = true
		case c.Time[i] == end:
		case c.Time[i] == 0:
			left = true
		default:
			return intervalCensored
		}
	}
	switch {
	case left && (right || c.Entry != nil):
		return intervalCensored
	case left:
		return leftCensored
	}
	return rightCensored
}

type locatedError struct {
	*stats.RowError
	text string
}

func (e locatedError) Error() string { return e.text }
func (e locatedError) Unwrap() error { return e.RowError }

// locate puts the file's line into an estimator's complaint about a row.
func (d *dataset) locate(err error) error {
	var row *stats.RowError
	if errors.As(err, &row) {
		return locatedError{row, fmt.Sprintf("%s, %s: %s", d.name, d.frame.Where(int(d.cohort.Row[row.Row])), row.Reason)}
	}
	return err
}

// require refuses data of any other shape, naming the method that suits them.
func (d *dataset) require(method string, accepted ...shape) error {
	if slices.Contains(accepted, d.shape) {
		return nil
	}
	own := shapes[d.shape]
	why := fmt.Sprintf("%s does not suit %s: the data %s.", method, d.name, own.description)
	p := &problem{
		text:    fmt.Sprintf("%s For %s, use riskset %s", why, own.method, own.command),
		prompt:  why,
		choices: []Item{goTo("Show "+own.method, own.command)},
	}
	if d.shape == competingRisks {
		causes := d.cohort.Cause.Levels
		p.text += fmt.Sprintf("; for one cause's hazard, add --event-value %s", wordList(causes[:min(len(causes), 5)], "or"))
		for _, cause := range causes {
			p.choices = append(p.choices, Item{
				Label: fmt.Sprintf("Take %s as the event, and censor the other causes", cause),
				Do:    change(func(s *State) { s.roles.Competing, s.roles.EventValues = false, []string{cause} }),
			})
		}
	}
	return p
}

// grouped reports whether a column divides the data.
func (d *dataset) grouped() bool { return len(d.cohort.Group.Levels) > 0 }

// parts are the groups' samples, by group code.
func (d *dataset) parts() []*stats.Sample { return recall(&d.memo, "parts", d.sample.ByGroup) }

// curves are the groups' Kaplan-Meier curves, by group code.
func (d *dataset) curves() []*stats.Curve {
	return recall(&d.memo, "curves", func() []*stats.Curve { return stats.KaplanMeierByGroup(d.sample) })
}

// visible lists the codes of the groups that are not hidden.
func (d *dataset) visible(s State) ([]int, error) {
	for _, label := range s.hidden {
		if s.roles.Where == "" && len(s.edits) == 0 && s.roles.After+s.roles.Until == 0 && !slices.Contains(d.groups, label) {
			return nil, usageError(fmt.Sprintf("--hide %s: the groups are %s", datasets.Clean(label), wordList(d.groups[:min(len(d.groups), 12)], "and")))
		}
	}
	hidden := make(map[string]bool, len(s.hidden))
	for _, label := range s.hidden {
		hidden[label] = true
	}
	var codes []int
	for g, totals := range d.byCode {
		if !hidden[d.groups[g]] && totals.Subjects > 0 {
			codes = append(codes, g)
		}
	}
	if len(codes) == 0 {
		return nil, errors.New("every group would be hidden; keep at least one on show")
	}
	return codes, nil
}

func (d *dataset) labels(groups []int) []string {
	return mapped(groups, func(g int) string { return d.groups[g] })
}

// legend is a group's name for a chart: "RT", or "ecog=1" where it is a bare number. It is empty without groups.
func (d *dataset) legend(g int) string {
	if c := d.cohort; c.GroupScores != nil && len(c.Roles.Group) == 1 && !strings.Contains(c.Roles.Group[0], "@") {
		return datasets.Clean(c.Roles.Group[0]) + "=" + d.groups[g]
	}
	return when(d.grouped(), d.groups[g], "")
}

// inGroup is " in RT", or nothing for data without groups.
func (d *dataset) inGroup(g int) string { return when(d.grouped(), " in "+d.legend(g), "") }

// entersLate reports whether rows start at different times, as with delayed entry or start-stop rows.
func (d *dataset) entersLate() bool {
	return recall(&d.memo, "enters late", func() bool {
		return slices.ContainsFunc(d.sample.Entry, func(entry float64) bool { return entry != d.sample.Entry[0] })
	})
}

// subject is the number by which a row of the cohort is known: 1 is the file's first data row.
func (d *dataset) subject(row int32) int {
	if d.subjects != nil {
		return int(d.subjects[row])
	}
	return int(d.cohort.Row[row]) + 1
}

// size counts rows where there is late entry, as a subject may then have several.
func (d *dataset) size(totals stats.Totals) string {
	return counted(totals.Subjects, when(d.entersLate(), "row", "subject"))
}

// census is the start of a headline, as in "10 subjects, 6 relapses, 4 censored".
func (d *dataset) census(totals stats.Totals) string {
	if d.shape == leftCensored || d.shape == intervalCensored {
		return fmt.Sprintf("%s, %s exact or bounded, %s right-censored", d.size(totals), count(totals.Events), count(totals.Subjects-totals.Events))
	}
	return fmt.Sprintf("%s, %s, %s", d.size(totals), d.words.events(totals.Events), d.censored(totals))
}

// censored does not call a start-stop row so, as its subject may go on in the next.
func (d *dataset) censored(totals stats.Totals) string {
	return count(totals.Subjects-totals.Events) + when(d.entersLate(), " without", " censored")
}

func (d *dataset) totalsOf(groups []int) stats.Totals { return added(picked(d.byCode, groups)) }

func added(all []stats.Totals) (sum stats.Totals) {
	for _, totals := range all {
		sum.Subjects += totals.Subjects
		sum.Events += totals.Events
		sum.Exposure += totals.Exposure
	}
	return sum
}

// ends are the last finite times of the groups, by group code.
func (d *dataset) ends() []float64 {
	return recall(&d.memo, "ends", func() []float64 {
		s, ends := d.sample, make([]float64, len(d.groups))
		// Exact times are sorted, so the search can stop once it has met every group.
		for row, met := s.Len()-1, 0; row >= 0 && (met < len(ends) || s.Right != nil); row-- {
			end, t := &ends[0], s.Time[row]
			if s.Group != nil {
				end = &ends[s.Group[row]]
			}
			if s.Right != nil && s.Event[row] {
				t = s.Right[row]
			}
			if t > *end {
				*end, met = t, met+1
			}
		}
		return ends
	})
}

// describe starts a report on the data: their name, and all that was taken, dropped or edited.
func (r *Report) describe(d *dataset) {
	r.data = d
	if d.original != nil {
		r.note("edited", "These data are edited by a what-if; the file itself is unchanged.")
	}
	for _, note := range d.cohort.Notes {
		r.note(note.Code, note.Text)
	}
	if lost := len(d.cohort.Row) - d.sample.Len(); lost > 0 {
		r.note("rows_dropped", fmt.Sprintf("%s dropped: entry and exit differ only by rounding error.", counted(float64(lost), "row")))
	}
	r.note("roles", fmt.Sprintf("Read as %s.", strings.Join(d.cohort.Taken, "; ")))
}

// A vocabulary is the data's own words for their event and their unit.
type vocabulary struct {
	noun, nouns, verb, verbs, unit string
	// start is where time axes begin.
	start float64
}

func newVocabulary(b datasets.Builtin, unit string) vocabulary {
	return vocabulary{
		noun: cmp.Or(b.Noun, "event"), nouns: cmp.Or(b.Nouns, "events"),
		verb: cmp.Or(b.Verb, "have the event"), verbs: cmp.Or(b.Verbs, "has the event"),
		unit: cmp.Or(unit, b.Unit),
	}
}

// events is "6 relapses".
func (v vocabulary) events(n float64) string { return count(n) + " " + when(n == 1, v.noun, v.nouns) }

// happen is "2 relapse" or "1 relapses".
func (v vocabulary) happen(n float64) string { return count(n) + " " + when(n == 1, v.verbs, v.verb) }

// time is "6.5 months".
func (v vocabulary) time(t float64) string { return v.withUnit(plain(t)) }

func (v vocabulary) withUnit(amount string) string {
	return strings.TrimSpace(amount + " " + when(amount == "1", strings.TrimSuffix(v.unit, "s"), v.unit))
}

// per is "per month".
func (v vocabulary) per() string {
	return "per " + cmp.Or(strings.TrimSuffix(v.unit, "s"), "unit of time")
}

// timeAxis runs to the end of follow-up, and can be zoomed.
func (v vocabulary) timeAxis(last float64) Axis {
	return Axis{Label: cmp.Or(v.unit, "time"), Min: when(v.start < last, v.start, 0), Max: cmp.Or(last, 1), zooms: true}
}
