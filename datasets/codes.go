package datasets

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
)

// A StatusCode is one value of the status column.
type StatusCode struct {
	Name string
	// Rows counts it in the whole file.
	Rows int
	// IsEvent is false for every code while the coding is in doubt.
	IsEvent bool
}

// StatusCodes lists what the status column holds, even where the roles do not yet say what that means.
func (f *Frame) StatusCodes(ctx context.Context, roles Roles) ([]StatusCode, error) {
	s := &selection{frame: f, roles: roles}
	if err := s.settle(ctx); err != nil {
		return nil, err
	}
	if !s.roles.hasStatus() || s.roles.Event == none {
		return nil, f.errorf("there is no status column; name it with --event")
	}
	columns, err := f.Columns(ctx, s.roles.Event+s.roles.Censored)
	if err != nil {
		return nil, err
	}
	codes := foldCodes(columns[0])
	isEvent, doubt := s.eventCodes(columns[0], codes)
	all := make([]StatusCode, len(codes.names))
	for i, rows := range codes.counts() {
		all[i] = StatusCode{codes.names[i], rows, doubt == nil && isEvent[i]}
	}
	return all, nil
}

// mostAnswers bounds the codes that a question offers.
const mostAnswers = 30

// askEvents asks which codes are events. The likely readings come first, since one key takes the first.
func (s *selection) askEvents(c *Column, codes statusCodes) error {
	counts, reversed := codes.counts(), s.roles.Censored != ""
	senses, stray := codes.likelySenses(reversed), codes.stray(counts)
	order := make([]int, len(counts))
	for i := range order {
		order[i] = i
	}
	likelihood := func(code int) int {
		if code == stray && senses[code] != pending {
			return 0
		}
		return map[sense]int{happened: 2, unknown: 1, pending: -1}[senses[code]]
	}
	slices.SortStableFunc(order, func(a, b int) int { return likelihood(b) - likelihood(a) })
	var answers []Answer
	for _, i := range order[:min(len(order), mostAnswers)] {
		answers = append(answers, Answer{fmt.Sprintf("%s is the event (%s)", codes.names[i], counted(counts[i], "row")), "event-value", commaList(codes.names[i : i+1])})
	}
	text := fmt.Sprintf("the status column %s holds %s; say which are events with --event-value", quote(c.Name), list(codes.names, "and"))
	prompt := fmt.Sprintf("Which value of %s is the event?", c.Name)
	if len(order) <= 2 {
		return s.frame.ask(text, prompt, answers)
	}
	backwards := len(answers)
	for backwards > 0 && senses[order[backwards-1]] == pending {
		backwards--
	}
	answers = slices.Insert(answers, backwards, Answer{"they are competing risks", "competing", "true"})
	if composite, ok := anyButCensored(codes.names, senses, counts); ok {
		// A stray 9 among 0 and 1 is more likely a blank than an event.
		place := 0
		if stray >= 0 && senses[stray] == unknown {
			place = 1
		}
		answers = slices.Insert(answers, place, composite)
	}
	text += ", or use cif for competing risks"
	if stray < 0 {
		return s.frame.ask(text, prompt, answers)
	}
	row, how := slices.Index(codes.codes, int32(stray)), "first"
	if counts[stray] == 1 {
		how = "only"
	}
	found := fmt.Sprintf("%s is %s on %s", quote(codes.names[stray]), how, s.frame.Where(row))
	// The coding is settled before any filter, so the cause offers none.
	return &Question{
		Text: fmt.Sprintf("%s: %s (%s)", s.frame.name, text, found), Prompt: prompt + " " + found + ".", Answers: answers,
		cause: s.frame.errorAt(row, "%s", found),
	}
}

// anyButCensored is the answer that makes an event of every code that does not seem to mean censored.
func anyButCensored(names []string, senses []sense, counts []int) (answer Answer, ok bool) {
	var events, others []string
	rows := 0
	for i, name := range names {
		if senses[i] == pending {
			others = append(others, name)
		} else {
			events, rows = append(events, name), rows+counts[i]
		}
	}
	label := fmt.Sprintf("any but %s is an event (%s)", list(others, "and"), counted(rows, "row"))
	return Answer{label, "event-value", commaList(events)}, len(others) > 0 && len(events) > 1 && len(events) <= mostAnswers
}

// likelySenses guesses whether each code is happened, pending or unknown. It only puts answers in order.
func (s statusCodes) likelySenses(reversed bool) []sense {
	senses := make([]sense, len(s.names))
	var known []string
	for i, name := range s.names {
		switch senses[i] = senseOf(name); {
		case senses[i] == unknown:
			continue
		case senses[i] == yes && !reversed || senses[i] == no && reversed:
			senses[i] = happened
		case senses[i] == yes || senses[i] == no:
			senses[i] = pending
		}
		known = append(known, name)
	}
	for i, name := range s.names[:min(len(s.names), mostAnswers)] {
		if meant := nearest(name, known); senses[i] == unknown && meant != "" {
			senses[i] = senses[slices.Index(s.names, meant)]
		}
	}
	// Among numbers, censoring is 0, or failing that 1.
	if base := cmp.Or(slices.Index(s.numbers, 0)+1, slices.Index(s.numbers, 1)+1) - 1; base >= 0 && !slices.Contains(senses, pending) {
		if senses[base] = pending; reversed {
			for i := range senses {
				senses[i] = pending
			}
			senses[base] = happened
		}
	}
	return senses
}

// stray returns a code so rare that it may be a slip, or −1.
func (s statusCodes) stray(counts []int) int {
	found := -1
	for i, n := range counts {
		rare := n == 1 || 50*n <= len(s.codes)
		if rare && senseOf(s.names[i]) == unknown && s.numbers[i] != 0 && s.numbers[i] != 1 && (found < 0 || n <= counts[found]) {
			found = i
		}
	}
	return found
}

// commaList writes values as a flag takes them.
func commaList(values []string) string {
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll([][]string{values}) // a strings.Builder cannot fail
	return strings.TrimSuffix(text.String(), "\n")
}

// askCensoring asks which code of competing risks is no cause.
func (s *selection) askCensoring(c *Column, codes statusCodes) error {
	var answers []Answer
	for i, rows := range codes.counts()[:min(len(codes.names), mostAnswers)] {
		answers = append(answers, Answer{fmt.Sprintf("%s is censored (%s)", codes.names[i], counted(rows, "row")), "censor-value", codes.names[i]})
	}
	place := len(answers)
	if !slices.ContainsFunc(codes.names, func(name string) bool { return senseOf(name) != happened }) {
		place = 0
	}
	return s.frame.ask(
		fmt.Sprintf("the status column %s holds %s; say which means censored with --censor-value, or give --censor-value none if no row is", quote(c.Name), list(codes.names, "and")),
		fmt.Sprintf("Which value of %s means censored?", c.Name), slices.Insert(answers, place, Answer{"no row is censored", "censor-value", none}))
}
