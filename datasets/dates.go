package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskset/riskset/datasets/internal/cell"
)

// A calendar is what has been settled about the dates in use.
type calendar struct {
	order       cell.Order
	daysPerUnit float64
}

var orderNames = map[cell.Order]string{cell.DMY: "dmy", cell.MDY: "mdy", cell.YMD: "ymd"}

// asWritten returns the text behind a column of dates. It is empty if the file stores numbers.
func (c *Column) asWritten() Factor {
	if c.Kind == Text {
		return c.Factor
	}
	return c.written
}

// settleOrder finds the one order of day and month under which all the columns can be read.
func (s *selection) settleOrder(columns ...*Column) error {
	if given := s.roles.DateOrder; given != "" {
		for order, name := range orderNames {
			if strings.EqualFold(name, given) {
				s.dates.order = order
				return nil
			}
		}
		return fmt.Errorf("--date-order is dmy, mdy or ymd, not %s", quote(given))
	}
	var texts []string
	for _, c := range columns {
		texts = append(texts, c.asWritten().Levels...)
	}
	dates := parseDates(texts)
	orders := possibleOrders(dates)
	switch len(orders) {
	case 0:
		// Take the order that most dates allow, and let the others be refused by their line.
		failures := func(order cell.Order) int {
			return len(slices.DeleteFunc(daysOf(dates, order), func(day float64) bool { return !math.IsNaN(day) }))
		}
		s.dates.order = slices.MinFunc([]cell.Order{cell.DMY, cell.MDY, cell.YMD}, func(a, b cell.Order) int { return failures(a) - failures(b) })
		return nil
	case 1:
		s.dates.order = orders[0]
		return nil
	}
	i := firstDifference(dates, orders[0], orders[1])
	var answers []Answer
	var ways []string
	for _, order := range orders {
		day, _ := dates[i].Days(order)
		words := map[cell.Order]string{cell.DMY: "day first", cell.MDY: "month first", cell.YMD: "year first"}[order]
		answers = append(answers, Answer{cell.FormatDate(day) + " (" + words + ")", "date-order", orderNames[order]})
		ways = append(ways, fmt.Sprintf("--date-order %s for %s", orderNames[order], cell.FormatDate(day)))
	}
	return s.frame.ask(fmt.Sprintf("the date %s can be read in more than one way; give %s", quote(texts[i]), strings.Join(ways, ", or ")),
		fmt.Sprintf("Which date is %s?", Clean(texts[i])), answers)
}

// numberAsDate reads 20210304, or a serial number of Excel's from 1927 to 2119.
func numberAsDate(value float64) (days float64, isSerial, ok bool) {
	if value >= 10_000 && value <= 80_000 {
		return value + cell.ExcelEpoch, true, true
	}
	date, ok := cell.ParseDate(formatNumber(value))
	days, _ = date.Days(cell.YMD)
	return days, false, ok
}

// days returns a column of dates as days since 1970-01-01.
func (s *selection) days(c *Column) ([]float64, error) {
	written := c.asWritten()
	switch {
	case c.Kind == Number:
		written = c.AsFactor()
	case written.Codes == nil:
		return c.Values, nil
	}
	dates := parseDates(written.Levels)
	days := daysOf(dates, s.dates.order)
	anySerial := false
	for i, level := range written.Levels {
		if number, ok := cell.Number(level, c.decimalMark()); ok {
			if day, isSerial, ok := numberAsDate(number); ok {
				days[i], anySerial = day, anySerial || isSerial
			}
		}
	}
	for row, code := range written.Codes {
		if code < 0 || !math.IsNaN(days[code]) || cell.Placeholder(written.Levels[code]) || !s.kept(row) {
			continue
		}
		if dates[code] != nil {
			return nil, s.frame.errorAt(row, "%s in %s is no date in the order %s; correct it, or change --date-order", quote(written.Levels[code]), c.Name, orderNames[s.dates.order])
		}
		return nil, s.frame.errorAt(row, "%s in %s is not a date; write it like 2021-03-04, or leave it blank", quote(written.Levels[code]), c.Name)
	}
	if anySerial {
		s.note("date_serials", "The numbers in %s are read as Excel's dates, in which 44197 is 2021-01-01.", c.Name)
	}
	if slices.ContainsFunc(dates, func(d *cell.Date) bool { return d != nil && d.ShortYear }) {
		s.note("short_years", "Two-digit years are read as %d to %d.", cell.LatestShortYear()-99, cell.LatestShortYear())
	}
	return spread(written.Codes, days, math.NaN()), nil
}

// parseDay reads a date that the user typed, in the order of the file's dates if it needs one.
func (s *selection) parseDay(text string) (float64, bool) {
	date, ok := cell.ParseDate(cell.Trim(text))
	if !ok {
		return 0, false
	}
	orders := possibleOrders([]*cell.Date{&date})
	for order, name := range orderNames {
		if len(orders) > 1 && strings.EqualFold(name, s.roles.DateOrder) {
			return date.Days(order)
		}
	}
	day, _ := date.Days(orders[0])
	return day, len(orders) == 1
}

// readDates takes the time between two dates, censored at any cut-off.
func (s *selection) readDates() error {
	r, c := &s.roles, &s.cohort
	r.Unit = cmp.Or(r.Unit, "days")
	s.dates.daysPerUnit = map[string]float64{"hours": 1.0 / 24, "days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}[cell.Unit(strings.ToLower(r.Unit))]
	if s.dates.daysPerUnit == 0 {
		return fmt.Errorf("with dates, --unit is days, weeks, months or years, not %s", quote(r.Unit))
	}
	columns := []*Column{s.columns[r.From], s.columns[r.To]}
	if entry := s.columns[r.Entry]; entry != nil {
		columns = append(columns, entry)
	}
	if err := s.settleOrder(columns...); err != nil {
		return err
	}
	from, fromErr := s.days(columns[0])
	to, toErr := s.days(columns[1])
	if err := cmp.Or(fromErr, toErr); err != nil {
		return err
	}
	cutoff := math.Inf(1)
	if r.Cutoff != "" {
		var ok bool
		if cutoff, ok = s.parseDay(r.Cutoff); !ok {
			return errors.New("--cutoff " + quote(r.Cutoff) + " is not one clear date; write it like 2021-12-31")
		}
		s.take("cut-off", cell.FormatDate(cutoff))
	}
	c.Start, c.StartIsDate, c.Time = from, true, make([]float64, len(from))
	s.dropNaN(from, r.From)
	for row, end := range to {
		switch {
		case !s.kept(row):
		case end < from[row]:
			return s.frame.errorAt(row, "%s (%s) is before %s (%s), which makes a negative time; correct it", r.To, cell.FormatDate(end), r.From, cell.FormatDate(from[row]))
		case from[row] > cutoff:
			s.drop(row, "starting after the cut-off")
		case r.Cutoff != "" && !(math.Floor(end) <= cutoff):
			if end, c.Event[row] = cutoff, false; s.status != nil {
				s.status[row] = max(s.status[row], 0) // censored, whatever the status was
			}
		case math.IsNaN(end) && s.status == nil:
			return s.frame.errorAt(row, "%s is blank; give --cutoff DATE to censor such rows on the day that follow-up closed", r.To)
		case math.IsNaN(end):
			s.dropBlank(row, "missing "+r.To)
		}
		c.Time[row] = (end - from[row]) / s.dates.daysPerUnit
	}
	_, err := s.checkTimes(c.Time, "the time from "+r.From+" to "+r.To)
	return err
}

// entryTimes returns entries on the scale of the exits. Beside From and To they may be dates too.
func (s *selection) entryTimes(c *Column) ([]float64, error) {
	if !s.roles.hasDates() || c.Kind == Number && s.columns[s.roles.From].Kind != Number {
		return s.numbers(c)
	}
	days, err := s.days(c)
	if err != nil {
		return nil, err
	}
	entry := minus(days, s.cohort.Start)
	cutoff, hasCutoff := s.parseDay(s.roles.Cutoff)
	for row := range entry {
		// Someone enrolled before the origin is at risk from it.
		if entry[row] = max(0, entry[row]/s.dates.daysPerUnit); hasCutoff && days[row] > cutoff {
			s.drop(row, "starting after the cut-off")
		}
	}
	return entry, nil
}

// readCalendar places follow-up in the calendar. A blank there drops nothing.
func (s *selection) readCalendar() (err error) {
	c := s.columns[s.roles.Calendar]
	switch {
	case c == nil || s.roles.hasDates():
	case c.Kind == Number:
		s.cohort.Start = c.Values
	default:
		if err = s.settleOrder(c); err == nil {
			s.cohort.Start, err = s.days(c)
			s.cohort.StartIsDate = true
		}
	}
	return err
}
