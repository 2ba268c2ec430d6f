package datasets

import (
	"slices"
	"strings"
	"unicode"

	"github.com/riskset/riskset/datasets/internal/cell"
)

// A heading is a column's name taken apart, so that "Time (days)" and "timeDays" are alike.
type heading struct {
	// words are in lower case, without the unit and anything in brackets.
	words []string
	// core is the words run together.
	core string
	unit string
	// singular says that the unit was written as in "year", which is often a point in the calendar.
	singular bool
}

func parseHeading(name string) heading {
	var h heading
	outside, inside := name, ""
	if at := strings.IndexAny(name, "(["); at > 0 {
		outside, inside = name[:at], name[at:]
	}
	for _, word := range splitWords(outside) {
		if unit := cell.Unit(word); unit != "" {
			h.unit, h.singular = unit, !strings.HasSuffix(word, "s")
		} else if word != "in" {
			h.words = append(h.words, word)
		}
	}
	for _, word := range splitWords(inside) {
		if unit := cell.Unit(word); unit != "" {
			h.unit = unit
		}
	}
	h.core = strings.Join(h.words, "")
	return h
}

func splitWords(text string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range text {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// among reports whether word is one of the space-separated words.
func among(word, words string) bool {
	return word != "" && !strings.Contains(word, " ") && strings.Contains(" "+words+" ", " "+word+" ")
}

func (h heading) is(names string) bool { return among(h.core, names) }

func (h heading) has(words string) bool {
	return slices.ContainsFunc(h.words, func(word string) bool { return among(word, words) })
}

// How well a name suits a role. Only the best rank is considered, and a tie there is asked.
const (
	unsuited = iota
	possible
	likely
	certain
)

func (h heading) timeRank() int {
	switch {
	case h.is("time futime aval survtime survivaltime stime followuptime timetoevent eventtime tte lenfol exit exittime stop tstop stoptime"):
		return certain
	case h.is("t duration survival surv followup fu lifetime tenure zeit temps tiempo tempo") || h.core == "" && h.unit != "" && !h.singular:
		return likely
	case h.has("age entry start tstart enter birth max date wait"):
		return unsuited
	case h.unit != "" || h.has("time survival duration followup") || strings.HasSuffix(h.core, "time"):
		return possible
	}
	return unsuited
}

func (h heading) statusRank() int {
	switch {
	case h.is("status event fustat fstat vitalstatus eventstatus survivalstatus died dead death deceased") || h.is(censoredNames) || h.is(doubtfulNames):
		return certain
	case h.is("outcome observed delta d failed failure fail relapse relapsed recurrence progression progressed churn churned arrest evento statut"):
		return likely
	case h.has("marital smoking smoker performance ecog menopausal er pr her2 node nodal employment hiv date time cause"):
		return unsuited
	case h.has("status event died dead death deceased failed relapsed cnsr censored censor cens censoring") || h.is("os pfs dfs rfs efs"):
		return possible
	}
	return unsuited
}

const (
	// censoredNames are 1 for a censored row; doubtfulNames are used in both senses.
	censoredNames = "censored iscensored cnsr rightcensored alive"
	doubtfulNames = "censor cens censoring"
)

func (h heading) meansCensored() bool { return h.is(censoredNames) || h.has("censored cnsr") }
func (h heading) isDoubtful() bool    { return h.has(doubtfulNames) || strings.HasSuffix(h.core, "cens") }

// sharesTopic reports whether two names speak of the same end point, as os_months and os_status do.
func (h heading) sharesTopic(other heading) bool {
	return slices.ContainsFunc(h.words, func(word string) bool {
		return !among(word, "time status event to of") && slices.Contains(other.words, word)
	})
}

// A sense is what a status word says.
type sense uint8

const (
	unknown sense = iota
	// yes and no answer the column's name, so "censored" reverses them.
	yes
	no
	// happened and pending mean the same under any name.
	happened
	pending
)

func senseOf(code string) sense {
	// cBioPortal writes 1:DECEASED.
	if number, word, found := strings.Cut(code, ":"); found && len(number) == 1 {
		code = word
	}
	switch word := strings.Join(splitWords(strings.ToLower(code)), ""); {
	case among(word, "true t yes y ja oui si sí wahr vrai"):
		return yes
	case among(word, "false f no n nein non falsch faux"):
		return no
	case among(word, "dead died death deceased expired event failed failure fail relapse relapsed recurred recurrence "+
		"progressed progression recurredprogressed observed uncensored notcensored churned"):
		return happened
	case strings.HasPrefix(word, "diedof") || strings.HasPrefix(word, "deadof"):
		return happened
	case among(word, "alive living censored censor cens survived survivor noevent eventfree diseasefree norelapse norecurrence "+
		"remission inremission lost losttofollowup ltfu withdrawn suspended suspension running working ongoing active stillalive"):
		return pending
	}
	return unknown
}
