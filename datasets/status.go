package datasets

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
)

// statusCodes is a status column with the spellings of one code, such as Dead and DEAD, joined.
type statusCodes struct {
	codes []int32
	names []string
	// numbers holds the number that each code is or labels, or NaN.
	numbers []float64
}

func foldCodes(c *Column) statusCodes {
	if c.Kind != Text {
		codes, values := rank(c.Values)
		return statusCodes{codes, c.formatAll(values), values}
	}
	f := c.occurring()
	var s statusCodes
	places, seen := make([]int32, len(f.Levels)), map[string]int32{}
	behind := numbersBehind(c, f)
	for i, level := range f.Levels {
		key := strings.ToLower(level)
		place, known := seen[key]
		if cell.Placeholder(level) {
			place = -1
		} else if !known {
			place = int32(len(s.names))
			seen[key], s.names, s.numbers = place, append(s.names, level), append(s.numbers, behind[i])
		}
		places[i] = place
	}
	s.codes = spread(f.Codes, places, -1)
	return s
}

// numbersBehind returns the number that each level of f, a factor of Text column c, is or labels, or NaN.
func numbersBehind(c *Column, f Factor) []float64 {
	numbers := make([]float64, len(f.Levels))
	for i, level := range f.Levels {
		var ok bool
		if numbers[i], ok = cell.Number(level, c.decimalMark()); !ok {
			numbers[i] = math.NaN()
		}
	}
	for row, value := range c.Values {
		if code := f.Codes[row]; code >= 0 {
			numbers[code] = value
		}
	}
	return numbers
}

// find returns the code that the user's text names, by its word or its number, or −1.
func (s statusCodes) find(text string) int {
	text = Clean(cell.Trim(text))
	if i := slices.IndexFunc(s.names, func(name string) bool { return strings.EqualFold(name, text) }); i >= 0 {
		return i
	}
	if number, ok := cell.Number(text, cell.Point); ok {
		return slices.Index(s.numbers, number)
	}
	return -1
}

func (s statusCodes) counts() []int {
	counts := make([]int, len(s.names))
	for _, code := range s.codes {
		if code >= 0 {
			counts[code]++
		}
	}
	return counts
}

func (s statusCodes) within(values ...float64) bool {
	return !slices.ContainsFunc(s.numbers, func(number float64) bool { return !slices.Contains(values, number) })
}

func (s statusCodes) where(test func(code int) bool) []bool {
	isEvent := make([]bool, len(s.names))
	for code := range isEvent {
		isEvent[code] = test(code)
	}
	return isEvent
}

// usual applies the codings that need no flag. It returns nil if none fits.
func (s statusCodes) usual(reversed, isCNSR bool) []bool {
	if isEvent := s.byWords(reversed); isEvent != nil {
		return isEvent
	}
	switch {
	case isCNSR && !slices.ContainsFunc(s.numbers, func(n float64) bool { return n < 0 || n != math.Trunc(n) }):
		return s.where(func(i int) bool { return s.numbers[i] == 0 })
	case s.within(0, 1):
		return s.where(func(i int) bool { return (s.numbers[i] == 1) != reversed })
	case s.within(1, 2):
		return s.where(func(i int) bool { return (s.numbers[i] == 2) != reversed })
	}
	return nil
}

// byWords reads one or two words of known sense, or any spellings of yes and no.
func (s statusCodes) byWords(reversed bool) []bool {
	count := map[sense]int{}
	isEvent := s.where(func(i int) bool {
		word := senseOf(s.names[i])
		count[word]++
		return word == happened || word == yes && !reversed || word == no && reversed
	})
	// Death and relapse in one column are two kinds of event, which the user must choose between.
	if n := len(s.names); count[yes]+count[no] == n || n <= 2 && count[unknown] == 0 && count[happened] < 2 {
		return isEvent
	}
	// Whatever stands against "censored" is the event.
	if len(s.names) == 2 && count[unknown] == 1 && s.find("censored") >= 0 {
		return s.where(func(i int) bool { return i != s.find("censored") })
	}
	return nil
}

// readStatus fills in the events, and the causes of competing risks. The coding is settled on the whole file.
func (s *selection) readStatus() error {
	r := &s.roles
	if r.Event == none {
		if len(r.EventValues) > 0 || r.Competing {
			return s.frame.errorf("there is no status column to tell one kind of event from another; name it with --event")
		}
		s.cohort.Event = slices.Repeat([]bool{true}, s.frame.rows)
		return nil
	}
	c := s.columns[r.Event+r.Censored]
	codes := foldCodes(c)
	isEvent, err := s.eventCodes(c, codes)
	if err != nil {
		return err
	}
	var events, others []string
	for i, name := range codes.names {
		if isEvent[i] {
			events = append(events, name)
		} else {
			others = append(others, name)
		}
	}
	coding := describeCoding(events, others, r.LeftCensored)
	if s.take("status", c.Name+" ("+briefCoding(events, others)+")"); !(c.Kind == Number && codes.within(0, 1) && !slices.Contains(events, "0") && !slices.Contains(others, "1")) {
		s.note("event_coding", "In %s, %s.", c.Name, coding)
	}
	s.status, s.cohort.Event = codes.codes, spread(codes.codes, isEvent, false)
	if r.Competing {
		causes, n := make([]int32, len(isEvent)), int32(0)
		for i := range causes {
			if isEvent[i] {
				causes[i] = n
				n++
			}
		}
		s.cohort.Cause = Factor{spread(codes.codes, causes, 0), events}
	}
	return nil
}

// briefCoding says what the event is in a few words, for the one line that every report starts with.
func briefCoding(events, others []string) string {
	switch {
	case len(events) == 0:
		return "no value is an event"
	case len(events) == 1:
		return shorten(events[0]) + " is the event"
	case len(others) == 0:
		return "every value is an event"
	case len(others) < len(events):
		return "any but " + list(others, "and") + " is an event"
	}
	return list(events, "and") + " are events"
}

func describeCoding(events, others []string, left bool) string {
	censored := "censored"
	if left {
		censored = "left-censored"
	}
	var parts []string
	for _, side := range []struct {
		codes     []string
		one, many string
	}{{events, "an event", "events"}, {others, censored, censored}} {
		if len(side.codes) == 1 {
			parts = append(parts, shorten(side.codes[0])+" is "+side.one)
		} else if len(side.codes) > 1 {
			parts = append(parts, list(side.codes, "and")+" are "+side.many)
		}
	}
	return strings.Join(parts, "; ")
}

// eventCodes says which codes are events.
func (s *selection) eventCodes(c *Column, codes statusCodes) ([]bool, error) {
	r := &s.roles
	switch {
	case len(codes.names) == 0:
		return nil, s.frame.errorf("the status column %s is blank in every row; name another with --event", quote(c.Name))
	case len(r.EventValues) > 0:
		named, err := s.namedCodes(c, codes, "--event-value", r.EventValues)
		return codes.where(func(i int) bool { return slices.Contains(named, i) }), err
	case r.CensorValue != "" && codes.find(r.CensorValue) < 0 && meansCensored(r.CensorValue):
		if !isNone(r.CensorValue) {
			s.note("value_absent", "No row has %s in %s, so none is censored.", quote(r.CensorValue), c.Name)
		}
		return codes.where(func(int) bool { return true }), nil
	case r.CensorValue != "":
		named, err := s.namedCodes(c, codes, "--censor-value", []string{r.CensorValue})
		return codes.where(func(i int) bool { return !slices.Contains(named, i) }), err
	case r.Competing && r.Censored == "":
		return s.causeCodes(c, codes)
	}
	if isEvent := codes.usual(r.Censored != "", r.Censored != "" && parseHeading(c.Name).has("cnsr")); isEvent != nil {
		return isEvent, nil
	}
	return nil, s.askEvents(c, codes)
}

// meansCensored reports whether a censoring code is so usual that its absence is no slip.
func meansCensored(code string) bool {
	return isNone(code) || code == "0" || senseOf(code) == pending || senseOf(code) == no
}

// namedCodes finds the codes that a flag lists. A number may be absent, as when one analysis is run on
// many files, and so may a word of known sense; but if none is there, or another word is not, it is a slip.
func (s *selection) namedCodes(c *Column, codes statusCodes, flag string, values []string) ([]int, error) {
	var named []int
	for _, value := range values {
		code := codes.find(value)
		if code >= 0 {
			named = append(named, code)
			continue
		}
		_, isNumber := cell.Number(value, cell.Point)
		fits := isNumber && c.Kind == Number || senseOf(value) != unknown && c.Kind == Text
		anyFound := slices.ContainsFunc(values, func(value string) bool { return codes.find(value) >= 0 })
		if !fits || !anyFound && len(codes.names) > 1 {
			return nil, s.frame.errorf("%s %s is not in the status column %s, which holds %s", flag, quote(value), quote(c.Name), list(codes.names, "and"))
		}
		s.note("value_absent", "No row has %s in %s.", quote(value), c.Name)
	}
	return named, nil
}

// causeCodes finds the censoring code of competing risks: a word such as censored, or else 0.
func (s *selection) causeCodes(c *Column, codes statusCodes) ([]bool, error) {
	isCause := codes.where(func(i int) bool { return senseOf(codes.names[i]) != pending && senseOf(codes.names[i]) != no })
	if !slices.Contains(isCause, false) {
		isCause = codes.where(func(i int) bool { return codes.numbers[i] != 0 })
	}
	if first := slices.Index(isCause, false); first >= 0 {
		if !slices.Contains(isCause[first+1:], false) {
			s.roles.CensorValue = codes.names[first]
		}
		return isCause, nil
	}
	if c.Kind != Number {
		return nil, s.askCensoring(c, codes)
	}
	s.note("event_coding", "No row has 0 in %s, so none is censored. If another value means censored, name it with --censor-value.", c.Name)
	return isCause, nil
}

// askSense asks which way round a column named like "censor" is coded, with the counts either way.
func (s *selection) askSense(c *Column) error {
	codes := foldCodes(c)
	counts := codes.counts()
	var answers []Answer
	var ways []string
	for _, flag := range []string{"event", "censored"} {
		answer := Answer{"it marks events", flag, c.Name}
		if flag == "censored" {
			answer.Label = "it marks censored rows"
		}
		way := fmt.Sprintf("--%s %s if %s", flag, c.Name, answer.Label)
		if isEvent := codes.usual(flag == "censored", false); isEvent != nil {
			total := map[bool]int{}
			for i, n := range counts {
				total[isEvent[i]] += n
			}
			result := fmt.Sprintf(" (%s, %d censored)", counted(total[true], "event"), total[false])
			answer.Label, way = answer.Label+result, way+result
		}
		answers, ways = append(answers, answer), append(ways, way)
	}
	return s.frame.ask(fmt.Sprintf("a column named %s is used in both senses; give %s", quote(c.Name), strings.Join(ways, ", or ")),
		fmt.Sprintf("What does the column %s mark?", c.Name), answers)
}
