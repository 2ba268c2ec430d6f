package datasets

import (
	"cmp"
	"strings"
)

// none, given for a role, says that no column has it.
const none = "none"

func isNone(name string) bool { return strings.EqualFold(name, none) }

func (r Roles) hasInterval() bool { return r.Left != "" || r.Right != "" }
func (r Roles) hasDates() bool    { return r.From != "" || r.To != "" }
func (r Roles) hasCounts() bool   { return r.Deaths != "" || r.Withdrawn != "" || r.Entering != "" }
func (r Roles) hasStatus() bool   { return r.Event != "" || r.Censored != "" }

// Over lays r, as flags give it, over the roles of base. A role that r sets replaces base's, and
// also those that conflict with it. "none" clears Group, Strata, Weights and Cluster. It stays in
// Entry, where it tells [Frame.Select] to infer no entry.
func (r Roles) Over(base Roles) Roles {
	base = base.yieldingTo(r)
	out := Roles{
		Time: orList(r.Time, base.Time), Event: cmp.Or(r.Event, base.Event), Censored: cmp.Or(r.Censored, base.Censored),
		EventValues: orList(r.EventValues, base.EventValues), Competing: r.Competing || base.Competing,
		CensorValue: cmp.Or(r.CensorValue, base.CensorValue), Untimed: r.Untimed || base.Untimed,
		Entry: cmp.Or(r.Entry, base.Entry), SinceEntry: r.SinceEntry || base.SinceEntry, After: cmp.Or(r.After, base.After),
		Until: cmp.Or(r.Until, base.Until), Calendar: cmp.Or(r.Calendar, base.Calendar),
		Left: cmp.Or(r.Left, base.Left), Right: cmp.Or(r.Right, base.Right), LeftCensored: r.LeftCensored || base.LeftCensored,
		From: cmp.Or(r.From, base.From), To: cmp.Or(r.To, base.To), Unit: cmp.Or(r.Unit, base.Unit),
		Cutoff: cmp.Or(r.Cutoff, base.Cutoff), DateOrder: cmp.Or(r.DateOrder, base.DateOrder),
		Deaths: cmp.Or(r.Deaths, base.Deaths), Withdrawn: cmp.Or(r.Withdrawn, base.Withdrawn), Entering: cmp.Or(r.Entering, base.Entering),
		Group: orList(r.Group, base.Group), Strata: orList(r.Strata, base.Strata),
		Cluster: cmp.Or(r.Cluster, base.Cluster), Weights: cmp.Or(r.Weights, base.Weights),
		Where: cmp.Or(r.Where, base.Where), Covariates: orList(r.Covariates, base.Covariates),
	}
	out.clearNone()
	return out
}

// yieldingTo returns the roles without those that conflict with flags.
func (r Roles) yieldingTo(flags Roles) Roles {
	timed := len(flags.Time) > 0
	if flags.hasInterval() || flags.hasDates() || flags.Untimed {
		r.Time, r.Calendar = nil, ""
	}
	if flags.hasInterval() || flags.hasCounts() || flags.hasStatus() && !strings.EqualFold(flags.Event, r.Event) || flags.Censored != "" {
		r.Event, r.Censored, r.EventValues, r.Competing, r.CensorValue = "", "", nil, false, ""
	}
	if len(flags.EventValues) > 0 {
		r.Competing, r.CensorValue = false, ""
	}
	if flags.Competing || flags.CensorValue != "" {
		r.EventValues = nil
	}
	if flags.hasInterval() || flags.hasCounts() {
		r.LeftCensored = false
	}
	if timed || flags.hasDates() || flags.hasCounts() || flags.hasStatus() {
		r.Left, r.Right = "", ""
	}
	if timed || flags.hasInterval() || flags.hasCounts() {
		r.From, r.To, r.Cutoff = "", "", ""
	}
	if flags.hasInterval() || flags.hasDates() || flags.hasStatus() {
		r.Deaths, r.Withdrawn, r.Entering = "", "", ""
	}
	if timed || flags.hasInterval() || flags.hasDates() {
		r.Untimed = false
	}
	if timed && len(r.Time) > 0 && !strings.EqualFold(flags.Time[0], r.Time[0]) {
		r.Unit = ""
	}
	return r
}

// clearNone empties the roles that are never inferred, where they are "none".
func (r *Roles) clearNone() {
	for _, names := range []*[]string{&r.Group, &r.Strata} {
		if len(*names) == 1 && isNone((*names)[0]) {
			*names = nil
		}
	}
	for _, name := range []*string{&r.Weights, &r.Cluster, &r.Calendar} {
		if isNone(*name) {
			*name = ""
		}
	}
}

func orList(first, second []string) []string {
	if len(first) > 0 {
		return first
	}
	return second
}
