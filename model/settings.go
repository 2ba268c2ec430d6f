package model

import (
	"errors"
	"math"
	"slices"
)

func column(name, title, help string) Setting {
	return Setting{Name: name, Title: title, Help: help, Value: "COL", NamesColumns: true}
}

func columns(name, title, help string) Setting {
	return Setting{Name: name, Title: title, Help: help, Value: "COL[,COL]", NamesColumns: true}
}

// The settings for data that other settings and keys refer to.
var (
	groupSetting = columns("group", "Group", "columns that define groups, or none; cut a number with age@median, age@quartiles or age@50/65").
			list(func(s *State) *[]string { return &s.roles.Group })
	strataSetting = columns("strata", "Strata", "columns within whose levels subjects are compared").
			list(func(s *State) *[]string { return &s.roles.Strata })
	whereSetting = Setting{Name: "where", Title: "Filter", Value: "EXPR", Help: "keep only some rows, as in \"age >= 65 and sex == 'female'\""}.
			text(func(s *State) *string { return &s.roles.Where })
	afterSetting = Setting{Name: "after", Title: "Given survival to", Value: "T", Help: "condition on survival to this time"}.
			number(nonNegative, func(s *State) *float64 { return &s.roles.After })
	untilSetting = Setting{Name: "until", Title: "Censor at", Value: "T", Help: "end follow-up at this time: all who are followed longer are censored there"}.
			number(positive, func(s *State) *float64 { return &s.roles.Until })
	clockSetting = &Setting{
		Name: "clock", Title: "Clock", Value: "origin|entry", Default: "origin", Choices: []string{"origin", "entry"},
		Help: "count time on the file's own scale, such as age, or from each row's entry",
		get:  func(s State) string { return when(s.roles.SinceEntry, "entry", "") },
		set: func(s *State, value string) error {
			if !slices.Contains([]string{"", "origin", "entry"}, value) {
				return errors.New("choose origin or entry")
			}
			s.roles.SinceEntry = value == "entry"
			return nil
		},
	}
)

// dataSettings say how the data are read. Every command that takes data has them.
var dataSettings = []*Setting{
	columns("time", "Time", "the time; with several columns, the first that is not blank").
		list(func(s *State) *[]string { return &s.roles.Time }),
	column("event", "Event", "the status, in which 1, true, yes or dead is an event; none makes every row an event").
		text(func(s *State) *string { return &s.roles.Event }),
	column("censored", "Censored", "a status coded the other way round: 0, false or no is an event").
		text(func(s *State) *string { return &s.roles.Censored }),
	Setting{Name: "event-value", Title: "Event codes", Value: "V[,V]", Help: "the status codes that are events; all others are censored"}.
		list(func(s *State) *[]string { return &s.roles.EventValues }),
	groupSetting,
	strataSetting,
	column("entry", "Entry", "delayed entry, or the start of a start-stop row").
		text(func(s *State) *string { return &s.roles.Entry }),
	clockSetting,
	afterSetting,
	untilSetting,
	whereSetting,
	column("weights", "Weights", "counts: 3 means three such rows").
		text(func(s *State) *string { return &s.roles.Weights }),
	column("left", "Left end", "the event lies in (left, right]; blank or 0 is left-censored").
		text(func(s *State) *string { return &s.roles.Left }),
	column("right", "Right end", "the event lies in (left, right]; blank or Inf is right-censored").
		text(func(s *State) *string { return &s.roles.Right }),
	Setting{Name: "left-censored", Title: "Left-censored", Help: "censored rows are known only to lie at or below their time"}.
		toggle(func(s *State) *bool { return &s.roles.LeftCensored }),
	Setting{Name: "competing", Title: "Competing risks", Help: "every status code but the censoring one is a cause of its own"}.
		toggle(func(s *State) *bool { return &s.roles.Competing }),
	Setting{Name: "censor-value", Title: "Censoring code", Value: "V", Help: "among competing risks, the status code that means censored, or none"}.
		text(func(s *State) *string { return &s.roles.CensorValue }),
	column("from", "From date", "the date on which follow-up starts").
		text(func(s *State) *string { return &s.roles.From }),
	column("to", "To date", "the date on which follow-up ends").
		text(func(s *State) *string { return &s.roles.To }),
	Setting{Name: "cutoff", Title: "Cut-off date", Value: "DATE", Help: "a blank or later end is censored at this date"}.
		text(func(s *State) *string { return &s.roles.Cutoff }),
	Setting{Name: "unit", Title: "Unit of time", Choices: []string{"days", "weeks", "months", "years"}, Help: "the unit in which time is counted from dates; otherwise only its name"}.
		choice(func(s *State) *string { return &s.roles.Unit }),
	Setting{Name: "date-order", Title: "Date order", Choices: []string{"dmy", "mdy", "ymd"}, Help: "how to read a date such as 03/04/2021"}.
		choice(func(s *State) *string { return &s.roles.DateOrder }),
	column("calendar", "Calendar start", "when each follow-up began, to draw it in calendar time").
		text(func(s *State) *string { return &s.roles.Calendar }),
	column("deaths", "Deaths", "grouped counts: the deaths in each interval").
		text(func(s *State) *string { return &s.roles.Deaths }),
	column("withdrawn", "Withdrawn", "grouped counts: the withdrawals in each interval").
		text(func(s *State) *string { return &s.roles.Withdrawn }),
	column("entering", "Entering", "grouped counts: the number who enter each interval").
		text(func(s *State) *string { return &s.roles.Entering }),
	Setting{Name: "sheet", Title: "Sheet", Value: "NAME", Help: "a workbook's sheet"}.
		text(func(s *State) *string { return &s.source.sheet }),
	Setting{Name: "object", Title: "Object", Value: "NAME", Help: "an R file's data frame"}.
		text(func(s *State) *string { return &s.source.object }),
	Setting{Name: "decimal", Title: "Decimal mark", Choices: []string{"point", "comma"}, Help: "how to read a number such as 1,234"}.
		choice(func(s *State) *string { return &s.source.decimal }),
	Setting{Name: "encoding", Title: "Encoding", Value: "NAME", Help: "the code page of a text file that is not Unicode, such as windows-1251"}.
		text(func(s *State) *string { return &s.source.encoding }),
	Setting{Name: "hide", Title: "Hidden groups", Value: "GROUP[,GROUP]", Help: "leave these groups out"}.
		list(func(s *State) *[]string { return &s.hidden }),
	editSetting,
}

// Settings that several commands share.
var (
	levelSetting = Setting{Name: "level", Title: "Confidence level", Value: "P", Default: "0.95", Help: "the level of confidence intervals"}.
			number(fraction, func(s *State) *float64 { return &s.level })
	timesSetting = Setting{Name: "times", Title: "Times", Value: "T[,T]", Help: "the times at which to read the curves"}.
			numbers(nonNegative, func(s *State) *[]float64 { return &s.times })
	tauSetting = Setting{Name: "tau", Title: "Restrict means to", Value: "T", Help: "the end of the restricted mean; by default the shortest group's last time"}.
			number(positive, func(s *State) *float64 { return &s.tau })
)

// viewSettings are the flags for what keys do to any screen.
var viewSettings = []*Setting{
	Setting{Name: "tab", Value: "NAME", Help: "the table or walk-through to show (key Tab)"}.
		text(func(s *State) *string { return &s.tab }),
	Setting{Name: "chart", Value: "NAME", Help: "the chart to show, such as survival, hazard or cumhaz (key v)"}.
		text(func(s *State) *string { return &s.chart }),
	Setting{Name: "focus", Value: "GROUP", Help: "whose table to show (keys [ and ])"}.
		text(func(s *State) *string { return &s.part }),
	Setting{Name: "step", Value: "N", Help: "where to put the cursor (keys j and k)"}.
		whole(1, math.MaxInt32, func(s *State) *int { return &s.view.cursor }),
	Setting{Name: "band", Help: "draw confidence bands (key c)"}.
		toggle(func(s *State) *bool { return &s.band }),
	Setting{Name: "zoom", Value: "N", Help: "halve the stretch of time on show this many times (keys + and -)"}.
		whole(0, deepestZoom, func(s *State) *int { return &s.view.zoom }),
	Setting{Name: "scroll", Value: "N", Help: "scroll the table by this many columns (keys h and l)"}.
		whole(0, math.MaxInt32, func(s *State) *int { return &s.view.column }),
	Setting{Name: "full", Help: "give the chart the whole window (key z)"}.
		toggle(func(s *State) *bool { return &s.view.fullSize }),
}

// DataSettings lists the options that say how data are read.
func DataSettings() []*Setting { return slices.Clone(dataSettings) }

// ViewSettings lists the options that keys set on every screen.
func ViewSettings() []*Setting { return slices.Clone(viewSettings) }

func findSetting(command, name string) *Setting {
	for _, setting := range findCommand(command).allSettings() {
		if setting.Name == name {
			return setting
		}
	}
	return nil
}
